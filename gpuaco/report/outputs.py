"""Picks a plan's format by extension, and says beforehand whether a file can be written."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import suppress
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from gpuaco.model.errors import InputError
from gpuaco.report import json_text
from gpuaco.report.base_map import BaseMap

if TYPE_CHECKING:
    from gpuaco.model.plan import PricedPlan
    from gpuaco.model.problem import Problem

# Writers are named, not imported: several need heavy libraries.
WRITERS = {
    ".json": ("gpuaco.report.outputs", "plan_json"),
    ".vroom.json": ("gpuaco.report.vroom", "dumps"),
    ".sol": ("gpuaco.formats.sol", "dumps"),
    ".csv": ("gpuaco.report.stop_list", "dumps"),
    ".xlsx": ("gpuaco.report.workbook", "dumps"),
    ".geojson": ("gpuaco.report.geojson", "dumps"),
    ".png": ("gpuaco.report.plot", "png"),
    ".svg": ("gpuaco.report.plot", "svg"),
    ".html": ("gpuaco.report.page", "dumps"),
}


def write(plan: PricedPlan, path: str | os.PathLike[str], base_map: BaseMap | None = None) -> None:
    """Write the plan, atomically, in the format that the extension names."""
    from gpuaco.formats.files import write_atomically

    check_output(path, plan.problem)
    module, function = WRITERS[_extension(Path(path))]
    extra = [base_map] if Path(path).suffix.lower() == ".html" else []
    write_atomically(path, getattr(import_module(module), function)(plan, *extra))


def check_output(path: str | os.PathLike[str], problem: Problem | None = None) -> None:
    """Raise InputError if a plan, for this problem if one is given, could not be written to `path`."""
    path = Path(path)
    suffix = _extension(path)
    if suffix not in WRITERS:
        raise InputError(f"{path}: the extension picks the format, and must be one of {', '.join(WRITERS)}")
    check_writable(path)
    if suffix in (".png", ".svg") and find_spec("matplotlib") is None:
        raise InputError(f"{path}: pictures need Matplotlib, from the plot extra: pip install 'gpuaco[plot]'")
    if suffix == ".geojson" and problem is not None and not problem.geographic:
        raise InputError(f"{path}: GeoJSON needs lat and lon for every depot and customer")
    if suffix == ".vroom.json" and problem and any(v.via or v.reload_depots for v in problem.vehicle_types):
        raise InputError(f"{path}: VROOM's format has no step for a reload or a call at `via`; write .json")


def _extension(path: Path) -> str:
    """The last suffix, or ".vroom.json", which may be shortened to ".vroom"."""
    name = f".{path.name.lower()}"
    return ".vroom.json" if name.endswith((".vroom", ".vroom.json")) else path.suffix.lower()


def check_writable(path: Path) -> None:
    """Raise InputError unless a file can be put at `path`. Only trying tells, so a scratch file is made."""
    try:
        with suppress(FileNotFoundError, NotADirectoryError):
            path.lstat()  # from Python 3.14 the tests below hide errors, such as a name that is too long
        if path.is_dir():
            raise InputError(f"{path}: cannot be written: it is a folder")
        if path.exists() and not os.access(path, os.W_OK):
            raise InputError(f"{path}: cannot be written: it is read-only")
        if path.exists() and not path.is_file():
            return
        folder = Path(os.path.realpath(path)).parent
        if not folder.is_dir():
            raise InputError(f"{path}: cannot be written: there is no folder {folder}")
        scratch = folder / f".gpuaco-{os.urandom(8).hex()}.tmp"
        scratch.touch(exist_ok=False)
        scratch.unlink()
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def plan_json(plan: PricedPlan) -> Iterator[bytes]:
    return json_text.pieces(plan.to_dict())
