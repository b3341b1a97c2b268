"""From a file in any format to a problem."""

from __future__ import annotations

import difflib
import inspect
import os
import re
import warnings
from collections.abc import Mapping
from dataclasses import replace
from itertools import islice
from typing import Any

from gpuaco.formats import coordinates, cordeau, jsontext, solomon, vroom, vrplib
from gpuaco.formats.context import WARNING, Context
from gpuaco.formats.files import Source, blame, content, is_zip, name_of
from gpuaco.formats.spaced import lines, plain
from gpuaco.formats.text import decode, quoted
from gpuaco.model.adjust import adjust
from gpuaco.model.collector import CollectorPaused
from gpuaco.model.errors import InputError
from gpuaco.model.problem import Problem

_SAMPLE = 1 << 16
_VRPLIB = re.compile(
    r'^[ \t"]*+(DIMENSION[ \t]*:|EDGE_WEIGHT_TYPE[ \t]*:|[A-Z_]+_SECTION[ \t:,;"]*$)', re.M | re.I
)
_PLAN = re.compile(r"^Route *#? *\d+ *:[ \d]*$", re.M)
_ADJUSTMENTS = list(inspect.signature(adjust).parameters)[1:]


def read(path: Source, **options: Any) -> Problem:
    """Read a problem from a file in any format, with the options of `load`. Its warnings are issued."""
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
    """A problem, and notes on how it was read. Those that begin with `WARNING` are warnings.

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
    stem = os.path.splitext(os.path.basename(name))[0]
    context = Context(
        stem, encoding, decimal, date_order, sheet, columns or {}, distances, durations, adjustments
    )
    _check_options(context)
    with blame(name), CollectorPaused():
        problem = _with_matrices(_parse(content(path), context), context)
        coordinates.check(problem, context)
        return adjust(problem, **context.adjustments) if context.adjustments else problem, context.notes


def _check_options(context: Context) -> None:
    if context.decimal not in (None, ".", ","):
        raise InputError(f'decimal must be "." or ",", not {context.decimal!r}')
    if context.date_order not in (None, "dmy", "mdy"):
        raise InputError(f'date_order must be "dmy" or "mdy", not {context.date_order!r}')
    for option in ("encoding", "sheet"):
        if not isinstance(value := getattr(context, option), str | None):
            raise InputError(f"{option} must be a name, not {value!r}")
    columns = context.columns
    if not isinstance(columns, Mapping) or not all(
        isinstance(w, str) for pair in columns.items() for w in pair
    ):
        raise InputError('columns must map headings to meanings, as in {"Kg": "demand"}')


def _parse(data: bytes, context: Context) -> Problem:
    # The table readers are imported late: the benchmark formats, and so most start-ups, do without them.
    if is_zip(data):
        from gpuaco.formats.table.sheets import from_workbook

        return from_workbook(data, context)
    if context.sheet is not None:
        context.warn("--sheet has no effect, since the file is not a workbook")
    text = decode(data, context)
    if jsontext.looks_like(text):
        return _without_columns(_from_json(jsontext.parse(text), context), context)
    if _VRPLIB.search(text, 0, _SAMPLE):
        return _without_columns(vrplib.parse(text, context), context)
    if solomon.has_labels(text) and solomon.looks_like(text, context):
        return _without_columns(solomon.parse(text, context), context)
    if _PLAN.search(text, 0, _SAMPLE):
        raise InputError("this is a plan, not a problem")
    from gpuaco.formats.table.sheets import from_text

    return from_text(text, context) or _from_numbers(text, context)


def _from_json(document: Any, context: Context) -> Problem:
    if vroom.looks_like(document):
        return vroom.parse(document, context)
    if isinstance(document, dict) and "routes" in document and "customers" not in document:
        raise InputError("this is a plan (a solution), not a problem")
    return Problem.from_dict(document)


def _from_numbers(text: str, context: Context) -> Problem:
    """Read a format that has no keywords, recognising it by how many numbers its first lines hold."""
    from gpuaco.formats.table.sheets import NEEDS

    top = list(islice(lines(plain(text[:_SAMPLE], context)), 50))
    widths = [len(line.words) for line in top if line.numeric]
    if widths[:2] == [4, 2]:
        return cordeau.parse(text, context)
    if widths[:2] == [3, 9]:
        raise InputError("this is Li and Lim's format for pickup and delivery, which is not supported")
    if solomon.looks_like(text, context) or any(line.words == ["NUMBER", "CAPACITY"] for line in top):
        return solomon.parse(text, context)
    begins = f"line {top[0].number} is {quoted(' '.join(top[0].words))}" if top else "it has only comments"
    raise InputError(f"the format is not JSON, VRPLIB, Solomon, Cordeau or a known table ({begins}); {NEEDS}")


def _without_columns(problem: Problem, context: Context) -> Problem:
    if context.columns:
        context.warn("--column has no effect, since the file is not a table")
    return problem


def _with_matrices(problem: Problem, context: Context) -> Problem:
    """Take travel from any matrix files that the reader has not used itself."""
    if context.distances is None and context.durations is None:
        return problem
    from gpuaco.formats.table.sheets import matrices

    ids = [*problem.depot_index, *problem.customer_index]
    given: dict[str, Any] = {what: m.arranged(ids, range(len(ids))) for what, m in matrices(context).items()}
    return replace(problem, travel=replace(problem.travel, **given))
