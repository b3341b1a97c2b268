"""The public benchmark sets, each under the convention in which its best known values hold."""

from __future__ import annotations

import csv
import dataclasses
import math
import re
from dataclasses import dataclass
from pathlib import Path

from gpuaco.formats import load
from gpuaco.model.problem import ALWAYS, Problem, Timing


@dataclass(frozen=True)
class Set:
    pattern: str
    rounding: str
    group: str = ""  # a regular expression that finds an instance's class in its name
    unit: float = 1.0  # the problem's cost units per unit of a .sol file's cost
    table: str = ""  # best known costs, where there are no .sol files
    column: str = "best_known"
    fleet_table: str = ""  # best known plans with fewest vehicles first
    names: tuple[str, ...] = ()
    objective: str = "cost"  # unless the race names another
    fleet_column: str = "distance"
    costs_known: bool = True  # whether best known values exist with cost first


CLASS = r"^[A-Z]+\d"
SIX = ("C1_10_4", "C2_10_4", "R1_10_2", "R2_10_5", "RC1_10_3", "RC2_10_6")
SHAPES = "../cases/shapes"
LI_LIM = Set(
    "lilim/l*[cr][12][01]?.txt",
    "exact",
    r"^[a-z]+\d",
    fleet_table="lilim/bks.csv",
    objective="vehicles",
    costs_known=False,
)

SETS = {
    "solomon": Set("solomon/*.txt", "dimacs", CLASS, fleet_table="tables/sintef_solomon.csv"),
    "homberger200": Set(
        "homberger/200/*.txt", "dimacs", CLASS, fleet_table="tables/sintef_homberger_200.csv"
    ),
    "homberger1000": Set("homberger/1000/*.txt", "dimacs", CLASS),
    "homberger6": Set("homberger/1000/*.txt", "dimacs", CLASS, names=SIX),
    "x": Set("cvrp/X-*.vrp", "nearest"),
    "large": Set("cvrp/*.vrp", "nearest", names=("Leuven1", "Antwerp1", "Brussels1")),
    "italy": Set("italy/*.vrp", "nearest", table="italy/bks.csv", column="distance"),
    "shapes": Set(f"{SHAPES}/*.json", "nearest", table=f"{SHAPES}/expected.csv", column="best_found"),
    "ortec": Set("ortec/*.txt", "exact"),
    "vidal": Set("vidal/*.vrp", "exact", unit=0.001),
    "cordeau": Set("cordeau/*.txt", "exact", table="tables/mdvrptw_cordeau_bks.csv"),
    "mixed_fleet": Set("mixed_fleet/*.vrp", "exact", unit=100),
    "site_dependent": Set("site_dependent/*.vrp", "exact", unit=0.001),
    "lilim": LI_LIM,
    "lilim_large": dataclasses.replace(LI_LIM, pattern="lilim/*_*.txt"),
    "sartori": Set(
        "sartori/*.txt",
        "exact",
        r"n\d+",
        fleet_table="sartori/bks.csv",
        objective="vehicles",
        fleet_column="travel_minutes",
        costs_known=False,
    ),
    "multitrip": Set("multitrip/*.vrp", "dimacs", unit=0.1),
    "backhauls": Set("backhauls/*.vrp*", "nearest", table="backhauls/bks.csv", column="distance"),
    "simultaneous": Set("simultaneous/*.vrpspd", "exact", table="simultaneous/bks.csv", column="distance"),
    "groups": Set("groups/*.vrp", "nearest"),
    "multiwindow": Set("multiwindow/*.txt", "exact", r"^[a-z]+\d", costs_known=False),
}


@dataclass(frozen=True)
class Instance:
    """How to read one problem. Best known values are kept apart, so they never reach a solver's process."""

    path: Path
    rounding: str
    objective: str = "cost"
    late_cost: float | None = None
    free_fleet: bool = False

    def read(self) -> Problem:
        problem = load(self.path, rounding=self.rounding, objective=self.objective)[0]
        if self.free_fleet:
            fleet = [dataclasses.replace(kind, count=None) for kind in problem.vehicle_types]
            problem = dataclasses.replace(problem, vehicle_types=tuple(fleet))
        return problem if self.late_cost is None else soften(problem, self.late_cost)


@dataclass(frozen=True)
class Entry:
    name: str
    group: str
    instance: Instance
    best_cost: float  # NaN where none is known
    best_vehicles: int | None = None


def soften(problem: Problem, late_cost: float) -> Problem:
    """Make customers' windows soft: waiting is free, lateness costs, the depot's hours stay hard."""
    customers = tuple(dataclasses.replace(c, window=ALWAYS, preferred=c.window) for c in problem.customers)
    return dataclasses.replace(problem, customers=customers, timing=Timing(late_cost=late_cost))


def entries(
    name: str, data: Path, only: list[str], objective: str | None = None, late_cost: float | None = None
) -> list[Entry]:
    """The set's instances, or those whose name or class is in `only`."""
    spec = SETS[name]
    objective = objective or spec.objective
    paths = sorted(data.glob(spec.pattern), key=_natural_order)
    found = [
        _entry(spec, data, path, objective, late_cost)
        for path in paths
        if path.stem in spec.names or not (spec.names or path.stem.endswith(".plan"))
    ]
    if not found:
        raise ValueError(f"no files match {data / spec.pattern}; name the data folder with --data")
    if unknown := set(only) - {e.name for e in found} - {e.group for e in found}:
        raise ValueError(f"{name} has no instance or class named {', '.join(sorted(unknown))}")
    return [e for e in found if not only or e.name in only or e.group in only]


def _entry(spec: Set, data: Path, path: Path, objective: str, late_cost: float | None) -> Entry:
    match = re.search(spec.group, path.stem)
    group = match[0] if match else ""
    if objective == "vehicles" and spec.fleet_table:
        row = _row(data / spec.fleet_table, path.stem)
        instance = Instance(path, "exact", objective, late_cost)
        return Entry(path.stem, group, instance, float(row[spec.fleet_column]), int(row["vehicles"]))
    if objective == "vehicles" or not spec.costs_known:
        best = math.nan
    elif spec.table:
        row = _row(data / spec.table, path.stem)
        best = float(row[spec.column]) * float(row.get("divide_file_distances_by", 1))
    else:
        best = _stated_cost(path.with_suffix(".sol")) * spec.unit
    return Entry(path.stem, group, Instance(path, spec.rounding, objective, late_cost), best)


def _row(table: Path, name: str) -> dict[str, str]:
    with table.open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            if (row.get("instance") or Path(row["file"]).stem).lower() == name.lower():
                return row
    raise ValueError(f"{table} has no row for {name}")


def _stated_cost(solution: Path) -> float:
    match = re.search(r"^cost:?\s*([\d.]+)", solution.read_text(), re.IGNORECASE | re.MULTILINE)
    if not match:
        raise ValueError(f"{solution} states no cost")
    return float(match[1])


def _natural_order(path: Path) -> list[str]:
    return [part.zfill(8) if part.isdigit() else part for part in re.split(r"(\d+)", path.stem)]
