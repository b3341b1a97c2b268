"""Picks a comparison's format by extension, and says beforehand whether a file can be written."""

from __future__ import annotations

import os
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from gpuaco import report
from gpuaco.model.errors import InputError
from gpuaco.report import json_text

if TYPE_CHECKING:
    from gpuaco.comparison.results import Results

# Writers are named, not imported: the pictures need Matplotlib.
WRITERS = {
    ".csv": ("gpuaco.comparison.table", "dumps"),
    ".json": ("gpuaco.comparison.outputs", "as_json"),
    ".png": ("gpuaco.comparison.plot", "png"),
    ".svg": ("gpuaco.comparison.plot", "svg"),
    ".html": ("gpuaco.comparison.page", "dumps"),
}


def write(results: Results, path: str | os.PathLike[str]) -> None:
    """Write the comparison, atomically, in the format that the extension names."""
    from gpuaco.formats.files import write_atomically

    check_output(path)
    module, function = WRITERS[Path(path).suffix.lower()]
    write_atomically(path, getattr(import_module(module), function)(results))


def check_output(path: str | os.PathLike[str]) -> None:
    """Raise InputError if a comparison could not be written to `path`."""
    if Path(path).suffix.lower() not in WRITERS:
        raise InputError(f"{path}: the extension picks the format, and must be one of {', '.join(WRITERS)}")
    report.check_output(path)  # a plan has each of these formats too, with the same needs


def as_json(results: Results) -> Iterator[bytes]:
    return json_text.pieces(results.to_dict())
