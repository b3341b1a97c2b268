"""From a file in any format to a problem."""

from __future__ import annotations

import difflib
import inspect
import os
import re
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import TYPE_CHECKING, Any, Protocol

from numpy.typing import NDArray

from gpuaco.formats import (
    coordinates,
    cordeau,
    effects,
    jsontext,
    li_lim,
    sartori,
    solomon,
    units,
    vroom,
    vrplib,
)
from gpuaco.formats.context import WARNING, Context
from gpuaco.formats.files import Source, blame, content, is_zip, name_of
from gpuaco.formats.spaced import lines, plain
from gpuaco.formats.text import decode, quoted
from gpuaco.formats.working_day import with_working_day
from gpuaco.model import frames
from gpuaco.model.adjust import adjust
from gpuaco.model.collector import CollectorPaused
from gpuaco.model.doubts import doubts_to
from gpuaco.model.errors import InputError
from gpuaco.model.problem import Problem

if TYPE_CHECKING:
    from gpuaco.roads.server import Server

_SAMPLE = 1 << 16
_VRPLIB = re.compile(
    r'^[ \t"]*+(DIMENSION[ \t]*:|EDGE_WEIGHT_TYPE[ \t]*:|[A-Z_]+_SECTION[ \t:,;"]*$)', re.M | re.I
)
_PLAN = re.compile(r"^Route *#? *\d+ *:[ \d]*$", re.M)
_ADJUSTMENTS = list(inspect.signature(adjust).parameters)[1:]
_DAY = list(inspect.signature(with_working_day).parameters)[1:]
_ADJUSTMENTS += _DAY
_BALANCE = ("balance", "balance_cost")


class Frame(Protocol):
    """A pandas or Polars data frame."""

    @property
    def columns(self) -> Any: ...


def read(path: Source | Frame, **options: Any) -> Problem:
    """Read a problem from a file or a data frame, with the options of `load`. Its warnings are issued."""
    problem, notes = load(path, **options)
    for note in notes:
        if note.startswith(WARNING):
            warnings.warn(
                f"{name_of(path, problem.name or 'the frame')}: {note.removeprefix(WARNING)}", stacklevel=2
            )
    return problem


def load(
    path: Source | Frame,
    *,
    name: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    distances: Source | Frame | NDArray[Any] | None = None,
    durations: Source | Frame | NDArray[Any] | None = None,
    fleet: Source | Frame | None = None,
    osrm: str | Sequence[str] | Mapping[str | None, str] | None = None,
    osrm_timeout: float | None = None,
    osrm_refresh: bool = False,
    max_snap: float | None = None,
    **adjustments: Any,
) -> tuple[Problem, list[str]]:
    """A problem, and notes on how it was read. Those that begin with `WARNING` are warnings.

    path: a file's path, its bytes, or a frame of orders; `name` then names it, for messages.
    encoding: of a text file with no byte-order mark, such as "cp1251".
    decimal: "." or ",", where numbers like 1,234 leave it open.
    date_order: "dmy" or "mdy", where dates like 01/02/2025 leave it open.
    sheet: the name of the workbook's sheet of customers.
    columns: {heading or column letter: meaning}, such as {"Kg": "demand", "Volume": "ignore"}.
    distances, durations: files with a matrix each, their bytes, frames or arrays.
    fleet: a table of vehicles to go with a table of orders: a file, its bytes or a frame.
    osrm: the address of an OSRM server, to which the coordinates are sent for times and distances by road.
        For several profiles, {name: address} or a list of "name=address".
    osrm_timeout: seconds for each of its answers.
    osrm_refresh: whether to drop its answers that are kept on disk.
    max_snap: how many metres a place may lie from a road.
    adjustments: rounding, objective, first, capacity, vehicles, depot and the other options of `adjust`,
        and hours, breaks, reload and the other options of `with_working_day`.
    """
    for option in adjustments:
        if option not in _ADJUSTMENTS:
            near = difflib.get_close_matches(option, [*_ADJUSTMENTS, *inspect.signature(load).parameters], 1)
            raise InputError(f"unknown option {option!r}" + (f"; did you mean {near[0]!r}?" if near else ""))
    is_frame = frames.is_frame(path)
    stem = (
        name or "" if is_frame else os.path.splitext(os.path.basename(name or name_of(path, "the input")))[0]
    )
    context = Context(
        stem,
        encoding,
        decimal,
        date_order,
        sheet,
        columns or {},
        distances,
        durations,
        adjustments,
        fleet=fleet,
    )
    _check_options(context)
    given = {"distances": distances, "durations": durations, **adjustments}
    context.server = road_server(osrm, osrm_timeout, max_snap, osrm_refresh, given)
    with (
        blame(name or name_of(path, "the frame" if is_frame else "the input")),
        CollectorPaused(),
        doubts_to(context.warn),
    ):
        problem = _with_matrices(_parse(path, context), context)
        if context.fleet is not None:
            raise InputError(
                "--fleet goes with a table of orders, and this file has its own vehicles; leave it out"
            )
        problem = with_options(problem, context.adjustments, context.server, context.note)
        for check in (coordinates.check, units.check, effects.check):
            check(problem, context)
        return problem, context.notes


def with_options(
    problem: Problem,
    options: Mapping[str, Any],
    server: Server | None,
    note: Callable[[str], object] = lambda _: None,
) -> Problem:
    """The problem under the options of `load` that are not about a file, and on the server's roads."""

    def given(names: Iterable[str]) -> dict[str, Any]:
        return {name: options[name] for name in names if options.get(name) is not None}

    if changes := given(name for name in _ADJUSTMENTS if name not in (*_DAY, *_BALANCE)):
        problem = adjust(problem, **changes)
    problem = with_working_day(problem, **given(_DAY))
    if server is not None:
        from gpuaco.roads.travel import on_roads

        problem, source = on_roads(problem, server)
        note(source)
    if given(_BALANCE):  # last, since the weight that suits a problem depends on its travel
        problem = adjust(problem, **given(_BALANCE))
        if balance := problem.balance:
            note(
                f"Routes are balanced by {balance.by}, with weight {balance.cost:g} (--balance-cost sets it)"
            )
    return problem


def road_server(
    url: Any, timeout: Any, max_snap: Any, refresh: Any, others: Mapping[str, Any]
) -> Server | None:
    """The server that the options name, if any. `others` are the options that may clash with it."""
    if url is None:
        if timeout is not None or max_snap is not None or refresh:
            raise InputError("--osrm-timeout, --osrm-refresh and --max-snap need a server; give --osrm URL")
        return None
    for option in ("distances", "durations", "distance_unit", "duration_unit", "speed", "detour"):
        if others.get(option) is not None:
            raise InputError(
                f"--osrm gives the times and distances, so leave out --{option.replace('_', '-')}"
            )
    from gpuaco.roads.server import Server

    return Server.checked(url, timeout, max_snap, refresh)


def _check_options(context: Context) -> None:
    if context.decimal not in (None, ".", ","):
        raise InputError(f'decimal must be "." or ",", not {context.decimal!r}')
    if context.date_order not in (None, "dmy", "mdy"):
        raise InputError(f'date_order must be "dmy" or "mdy", not {context.date_order!r}')
    for option in ("encoding", "sheet"):
        if not isinstance(value := getattr(context, option), str | None):
            raise InputError(f"{option} must be a name, not {value!r}")
    if isinstance(vehicles := context.adjustments.get("vehicles"), str | os.PathLike) or frames.is_frame(
        vehicles
    ):
        raise InputError("vehicles is how many there are, as a number; for a table of vehicles, give fleet")
    columns = context.columns
    if not isinstance(columns, Mapping) or not all(
        isinstance(w, str) for pair in columns.items() for w in pair
    ):
        raise InputError('columns must map headings to meanings, as in {"Kg": "demand"}')


def _parse(source: Any, context: Context) -> Problem:
    # The table readers are imported late: the benchmark formats, and so most start-ups, do without them.
    if frames.is_frame(source):
        from gpuaco.formats.table.sheets import from_frame

        return from_frame(source, context)
    data = content(source)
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
    if sartori.looks_like(text):
        return _without_columns(sartori.parse(text, context), context)
    if solomon.has_labels(text) and solomon.looks_like(text, context):
        return _without_columns(solomon.parse(text, context), context)
    if _PLAN.search(text, 0, _SAMPLE):
        raise InputError("this is a plan, not a problem; give the problem first")
    from gpuaco.formats.table.sheets import from_text

    return from_text(text, context) or _from_numbers(text, context)


def _from_json(document: Any, context: Context) -> Problem:
    if vroom.looks_like(document):
        return vroom.parse(document, context)
    if isinstance(document, dict) and "routes" in document and "customers" not in document:
        raise InputError("this is a plan (a solution), not a problem; give the problem first")
    if context.server is not None and isinstance(document, dict):
        _declare_profiles(document, context.server.profiles)
    return Problem.from_dict(document)


def _declare_profiles(document: dict[str, Any], served: list[str]) -> None:
    """A profile that has a server needs no entry of its own in the file."""
    travel = document.get("travel") or {}
    if served and isinstance(travel, dict) and isinstance(profiles := travel.get("profiles") or {}, dict):
        document["travel"] = travel | {"profiles": {name: {} for name in served} | profiles}


def _from_numbers(text: str, context: Context) -> Problem:
    """Read a format that has no keywords, recognising it by how many numbers its first lines hold."""
    from gpuaco.formats.table.sheets import NEEDS

    top = list(islice(lines(plain(text[:_SAMPLE], context)), 50))
    widths = [len(line.words) for line in top if line.numeric]
    if widths[:2] == [4, 2]:
        return cordeau.parse(text, context)
    if widths[:2] == [3, 9]:
        return li_lim.parse(text, context)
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
    travel = replace(problem.travel, **given)
    context.in_minutes = problem.clock.kind != "number" or (
        problem.geographic and problem.travel.durations is None
    )
    if (
        context.in_minutes
        and travel.durations is None
        and travel.speed == 1
        and not context.adjustments.get("speed")
    ):
        context.warn("with no --durations or --speed given, one unit of the distances takes one minute")
    return replace(problem, travel=travel)
