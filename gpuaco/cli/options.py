"""The options that commands share.

A command takes a whole group by declaring one keyword-only parameter of its class.
"""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from gpuaco.algorithms import NAMES
from gpuaco.cli import terminal
from gpuaco.model.errors import InputError

if TYPE_CHECKING:
    from gpuaco.model.problem import Problem

ProblemFile = Annotated[
    Path, Argument(metavar="FILE", help="The problem: CSV, xlsx, JSON, VROOM, or a benchmark such as VRPLIB.")
]
PlanFile = Annotated[Path, Argument(metavar="PLAN", help="A plan, as JSON or .sol.")]
AsJson = Annotated[bool, Option("--json", help="Print JSON alone on standard output.")]


def _panel(title: str) -> Any:
    def option(metavar: str | None, explanation: str, *names: str) -> Any:
        return Option(*names, metavar=metavar, help=explanation, rich_help_panel=title)

    return option


_problem, _day, _costs, _reading, _roads, _search = map(
    _panel, ("Problem", "The working day", "Costs and timing", "Reading files", "Roads", "Search")
)


@dataclass(frozen=True)
class ProblemOptions:
    """Each field is the option of that name of `gpuaco.read`, which checks it."""

    rounding: Annotated[str | None, _problem("RULE", "Of distances: exact, dimacs or nearest.")] = None
    objective: Annotated[str | None, _problem("GOAL", "cost, or vehicles for fewest vehicles first.")] = None
    first: Annotated[int | None, _problem("N", "Keep only the first N customers.")] = None
    capacity: Annotated[str | None, _problem("Q", "Of each vehicle; 800,12 for two kinds of load.")] = None
    vehicles: Annotated[str | None, _problem("N", "How many vehicles there are of each type.")] = None
    depot: Annotated[str | None, _problem("A,B", "Where the depot is: LAT,LON or X,Y.")] = None
    speed: Annotated[float | None, _problem("V", "In km/h for lat/lon (40); else per time unit (1).")] = None
    detour: Annotated[float | None, _problem("F", "Roads are F times the great-circle distance (1).")] = None

    hours: Annotated[str | None, _day("FROM-TO", "When the depots are open, as in 08:00-17:00.")] = None
    breaks: Annotated[
        list[str] | None, _day("T@FROM-TO", "A break, and when it may start: 30@12:00-13:30.", "--break")
    ] = None
    reload: Annotated[float | None, _day("T", "Vehicles may reload at their depot, which takes T.")] = None
    max_reloads: Annotated[int | None, _day("N", "How often each vehicle may reload.")] = None
    max_stops: Annotated[int | None, _day("N", "Customers on a route.")] = None
    overtime_after: Annotated[float | None, _day("T", "A route's duration beyond T is overtime.")] = None
    overtime_cost: Annotated[float | None, _day("C", "Per time unit of overtime.")] = None

    soft_windows: Annotated[bool, _costs(None, "Make customers' windows preferred.", "--soft-windows")] = (
        False
    )
    hard_margin: Annotated[float | None, _costs("T", "The same, with hard limits T outside them.")] = None
    early_cost: Annotated[float | None, _costs("C", "Per time unit before a preferred window.")] = None
    late_cost: Annotated[float | None, _costs("C", "Per time unit after a preferred window.")] = None
    fixed_cost: Annotated[float | None, _costs("C", "Per vehicle used.")] = None
    distance_cost: Annotated[float | None, _costs("C", "Per distance unit.")] = None
    duration_cost: Annotated[float | None, _costs("C", "Per time unit of a route.")] = None
    balance: Annotated[str | None, _costs("BY", "Even out the routes' duration, distance or stops.")] = None
    balance_cost: Annotated[
        float | None, _costs("C", "Its weight; by default one that suits the problem.")
    ] = None
    early: Annotated[str | None, _costs("RULE", "Before a preferred window: wait or serve.")] = None
    late_at: Annotated[str | None, _costs("WHEN", "Lateness counts at service's start or end.")] = None
    travel_variance: Annotated[float | None, _costs("V", "Variance as a multiple of travel time.")] = None
    service_variance: Annotated[float | None, _costs("V", "Variance as a multiple of service time.")] = None

    columns: Annotated[
        list[str] | None, _reading("HEADING=MEANING", "How to read a column, as in Kg=demand.", "--column")
    ] = None
    sheet: Annotated[str | None, _reading("NAME", "The workbook's sheet of customers.")] = None
    distances: Annotated[Path | None, _reading("FILE", "A distance matrix.")] = None
    durations: Annotated[Path | None, _reading("FILE", "A duration matrix.")] = None
    distance_unit: Annotated[str | None, _reading("UNIT", "Of the distance matrix: km, m or mi.")] = None
    duration_unit: Annotated[str | None, _reading("UNIT", "Of the duration matrix: min, s or h.")] = None
    fleet: Annotated[Path | None, _reading("FILE", "A table of vehicles, beside a table of orders.")] = None
    encoding: Annotated[str | None, _reading("NAME", "Of a text file, such as cp1251.")] = None
    decimal: Annotated[str | None, _reading("MARK", "The decimal mark: . or ,")] = None
    date_order: Annotated[str | None, _reading("ORDER", "dmy or mdy, for dates like 01/02/2025.")] = None

    osrm: Annotated[
        list[str] | None,
        _roads("[NAME=]URL", "Send coordinates to this OSRM server; one for each profile NAME."),
    ] = None
    osrm_timeout: Annotated[float | None, _roads("S", "Seconds to wait for each answer (30).")] = None
    osrm_refresh: Annotated[bool, _roads(None, "Drop the answers kept on disk.", "--osrm-refresh")] = False
    max_snap: Annotated[float | None, _roads("M", "Metres that a place may lie from a road (500).")] = None

    def keywords(self) -> dict[str, Any]:
        """The options that were given, for `gpuaco.read`."""
        given = {
            name: value
            for name, value in asdict(self).items()
            if value not in (None, [], ()) and value is not False
        }
        if self.capacity is not None:
            given["capacity"] = _capacity(self.capacity)
        if self.osrm and len(set(self.osrm)) == 1:
            given["osrm"] = self.osrm[0]
        if self.vehicles is not None:
            given["vehicles"] = _vehicles(self.vehicles)
        if self.columns:
            given["columns"] = dict(_pairs(self.columns, "--column", "HEADING=MEANING"))
        return given

    def inputs(self) -> list[Path]:
        """The files that these options read."""
        return [path for path in (self.distances, self.durations, self.fleet) if path is not None]

    def load(self, path: Path) -> tuple["Problem", list[tuple[str, str]]]:
        """The problem, and summary lines on how it was read. Warnings are printed at once."""
        from gpuaco.formats import WARNING, load

        problem, notes = load(path, **self.keywords())
        for note in notes:
            if note.startswith(WARNING):
                terminal.warn(f"{path}: {note.removeprefix(WARNING)}")
        plain = [note for note in notes if not note.startswith(WARNING)]
        return problem, [("" if k else "Read", note) for k, note in enumerate(plain)]


@dataclass(frozen=True)
class SearchOptions:
    """Each field is the option of that name of `gpuaco.solve`, which checks it."""

    time_limit: Annotated[
        float | None,
        _search("S", "Seconds for a problem; by default what suits its size.", "--time-limit", "-t"),
    ] = None
    iterations: Annotated[int | None, _search("N", "Stop after N iterations; repeatable by seed.")] = None
    seed: Annotated[int, _search("N", "Seed of the random numbers.")] = 0
    threads: Annotated[int | None, _search("N", "CPU threads; by default one for each core.")] = None
    backend: Annotated[str, _search("NAME", "auto, cpu or cuda.")] = "auto"
    algorithm: Annotated[str, _search("NAME", f"One of {', '.join(NAMES)}.")] = "colony"
    params: Annotated[list[str] | None, _search("KEY=VALUE", "A parameter of the algorithm.", "--set")] = None

    def keywords(self) -> dict[str, Any]:
        """For `gpuaco.solve`."""
        return asdict(self) | {"params": dict(_pairs(self.params or (), "--set", "KEY=VALUE")) or None}


def _pairs(settings: Sequence[str], option: str, shape: str) -> list[tuple[str, str]]:
    pairs = []
    for setting in settings:
        key, _, value = (part.strip() for part in setting.rpartition("="))
        if not key or not value:
            raise InputError(f"{option} takes {shape}, not {setting!r}")
        pairs.append((key, value))
    return pairs


def _vehicles(written: str) -> int:
    try:
        return int(written)
    except ValueError:
        raise InputError(
            f"--vehicles takes a whole number, not {written!r}; for a file, give --fleet"
        ) from None


def _capacity(written: str) -> float | list[float]:
    try:
        limits = [float(part) for part in written.split(",")]
    except ValueError:
        limits = [math.nan]
    if not all(limit >= 0 for limit in limits):
        raise InputError(f"--capacity takes a number, 0 or more, for each kind of load, not {written!r}")
    return limits if len(limits) > 1 else limits[0]
