"""From a file in any format to a problem."""

from __future__ import annotations

import difflib
import inspect
import re
import warnings
from collections.abc import Mapping
from dataclasses import replace
from itertools import islice
from pathlib import PurePath
from typing import Any

from gpuaco.formats import cordeau, jsontext, solomon, vrplib
from gpuaco.formats.context import WARNING, Context
from gpuaco.formats.files import Source, blame, content, name_of
from gpuaco.formats.spaced import lines, plain
from gpuaco.formats.text import decode
from gpuaco.model.adjust import adjust
from gpuaco.model.errors import InputError
from gpuaco.model.problem import Problem

_ADJUSTMENTS = list(inspect.signature(adjust).parameters)[1:]


def read(path: Source, **options: Any) -> Problem:
    """Read a problem from a file in any format, with the options of `load`. Doubts become warnings."""
    problem, notes = load(path, **options)
    for note in notes:
        if note.startswith(WARNING):
            warnings.warn(f"{name_of(path, problem.name)}: {note.removeprefix(WARNING)}", stacklevel=2)
    return problem


def load(
    path: Source,
    *,
    name: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    distances: Source | None = None,
    durations: Source | None = None,
    **adjustments: Any,
) -> tuple[Problem, list[str]]:
    """A problem, and notes on how it was read. Those that begin with `WARNING` are doubts.

    path: a file's path, or its bytes; `name` is then the file's name, for messages.
    encoding: of a text file with no byte-order mark, such as "cp1251".
    decimal: "." or ",", where numbers like 1,234 leave it open.
    date_order: "dmy" or "mdy", where dates like 01/02/2025 leave it open.
    sheet: the name of the workbook's sheet of customers.
    columns: {heading or column letter: meaning}, such as {"Kg": "demand", "Volume": "ignore"}.
    distances, durations: files with a matrix each, or their bytes.
    adjustments: rounding, objective, first, capacity, vehicles, depot and the other options of `adjust`.
    """
    for option in adjustments:
        if option not in _ADJUSTMENTS:
            near = difflib.get_close_matches(option, [*_ADJUSTMENTS, *inspect.signature(load).parameters], 1)
            raise InputError(f"unknown option {option!r}" + (f"; did you mean {near[0]!r}?" if near else ""))
    name = name or name_of(path, "the input")
    stem = PurePath(name).stem
    context = Context(
        stem, encoding, decimal, date_order, sheet, columns or {}, distances, durations, adjustments
    )
    with blame(name):
        problem = _parse(decode(content(path), context), context)
        return adjust(problem, **context.adjustments), context.notes


def _parse(text: str, context: Context) -> Problem:
    if jsontext.looks_like(text):
        problem = Problem.from_dict(jsontext.parse(text))
        return problem if problem.name else replace(problem, name=context.stem)
    if re.search(r"^\s*(DIMENSION\s*:|\w+_SECTION)", text[:65536], re.M):
        return vrplib.parse(text, context)
    first = next(islice(lines(plain(text[:65536], context)), 1))
    if first.numeric and len(first.words) == 4:
        return cordeau.parse(text, context)
    return solomon.parse(text, context)
