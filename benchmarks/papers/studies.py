"""Each paper's experiment: its problems, its algorithm and its baseline."""

from __future__ import annotations

import csv
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import gpuaco
from gpuaco.model.problem import Problem

HERE = Path(__file__).parent
ROOT = HERE.parents[1]

MARGIN, OTHER_MARGINS = "30", ("10", "60")
VARIANCE, OTHER_VARIANCES = "0.1", ("0.2", "0.3", "0.4")
VARIANCE_INSTANCES = ("C101.100", "C201.100", "R104.100", "R208.100", "RC104.100", "RC208.100")
HARD = "hard"  # in place of a variance: Solomon's own windows, with waiting and no uncertainty
ROUTE_SWAPS = "route-swaps"  # hard windows, and the paper's swap, which stays within a route

WAITING = "waiting"  # ants that choose by the paper's equation alone, without our rule against waiting
DESCENT = "descent"  # `acs` with a descent on each iteration's best ant

CLASSES = ("C1", "C2", "R1", "R2", "RC1", "RC2")
ITS_SET_APART = ("R2", "RC2")
"""Classes on which the paper's I-TS is behind its own ACO and tabu search, so a gain there says little."""
HACO_VEHICLE = 1000
ACS_BSO_TABLE_2 = {
    "C1": (829.10, 828.38),
    "C2": (590.28, 589.86),
    "R1": (1240.89, 1192.80),
    "R2": (947.43, 896.47),
    "RC1": (1427.92, 1350.77),
    "RC2": (1069.67, 1024.94),
}
"""Mean distance of ACS and of ACS-BSO."""

IACO_TABLE_3 = (
    ("A1", (17, 30, 7, 5, 4, 15)),
    ("A2", (29, 27, 13)),
    ("A2", (20, 25, 11)),
    ("B3", (26, 2, 21, 9, 14, 19, 24)),
    ("B2", (1, 16, 23)),
    ("B1", (12, 18, 28, 10, 8)),
    ("C2", (22, 31)),
    ("C1", (3, 6, 32)),
)
"""With the labels B1 and B3, and C1 and C2, exchanged so that the loads fit."""


def class_of(instance: str) -> str:
    """RC2 for RC204 or RC204.50."""
    return instance.partition(".")[0][:-2]


def published(paper: str) -> dict[str, dict[str, float]]:
    """A paper's figures by instance. One that is illegible is left out."""
    with (HERE / "published" / f"{paper}.csv").open(encoding="utf-8", newline="") as file:
        return {
            row.pop("instance"): {key: float(value) for key, value in row.items() if value}
            for row in csv.DictReader(file)
        }


def printed_acs_plans() -> dict[str, list[list[int]]]:
    """The routes of the ACS baseline in Tables 3 and 4 of the ACS-BSO paper, by instance."""
    plans: dict[str, list[list[int]]] = {}
    with (HERE / "published" / "acs-routes.csv").open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            plans.setdefault(row["instance"], []).append(list(map(int, row["stops"].split())))
    return plans


def solomon(data: Path, name: str, **options: object) -> Problem:
    """No paper holds its fleet to the files' 25 vehicles."""
    return gpuaco.read(data / "solomon" / f"{name}.txt", rounding="exact", vehicles=100, **options)


def avnsaca_problem(data: Path, name: str, margin: str) -> Problem:
    return solomon(
        data, name, hard_margin=float(margin), early="serve", early_cost=1, late_cost=1, fixed_cost=10
    )


def its_problem(data: Path, name: str, variance: str) -> Problem:
    stem, customers = name.split(".")
    if variance == HARD:
        return solomon(data, stem, first=int(customers))
    fees = {"early": "serve", "early_cost": 0.1, "late_cost": 0.1}
    variances = dict.fromkeys(("travel_variance", "service_variance"), float(variance))
    problem = solomon(data, stem, first=int(customers), soft_windows=True, **fees, **variances)
    return replace(
        problem,
        depots=[replace(problem.depots[0], window=(0, None))],
        vehicle_types=[replace(problem.vehicle_types[0], departure=(0, 0))],
    )


def haco_cost(row: Mapping[str, float]) -> float:
    return row["distance"] + HACO_VEHICLE * row["vehicles"]


def iaco_problem() -> Problem:
    return gpuaco.read(ROOT / "examples" / "iaco.json")


def iaco_table_3() -> gpuaco.Plan:
    return gpuaco.evaluate(iaco_problem(), [(kind, list(map(str, stops))) for kind, stops in IACO_TABLE_3])


@dataclass(frozen=True)
class Setting:
    """A change to a study's usual runs: another model of the problem, other parameters, or both."""

    model: str | None = None
    """A margin, a variance or HARD. None is the study's own."""
    params: Mapping[str, object] = field(default_factory=dict)
    algorithm: str | None = None
    """None is the paper's own."""
    instances: tuple[str, ...] | None = None
    """None is all."""


@dataclass(frozen=True)
class Study:
    """The paper's algorithm has the study's name. `setting` names the usual runs, and is their model."""

    problem: Callable[[Path, str, str], Problem]
    baseline: str
    runs: int
    baseline_params: Mapping[str, float] = field(default_factory=dict)
    setting: str = ""
    other_settings: Mapping[str, Setting] = field(default_factory=dict)


_NOT_PUNCTUAL = {WAITING: Setting(params={"punctual": False})}

STUDIES = {
    "avnsaca": Study(
        avnsaca_problem,
        "aco",
        10,
        setting=MARGIN,
        other_settings={margin: Setting(margin) for margin in OTHER_MARGINS} | _NOT_PUNCTUAL,
    ),
    "its": Study(
        its_problem,
        "aco",
        5,
        setting=VARIANCE,
        other_settings={HARD: Setting(HARD), ROUTE_SWAPS: Setting(HARD, {"swap_between_routes": False})}
        | {variance: Setting(variance, instances=VARIANCE_INSTANCES) for variance in OTHER_VARIANCES},
    ),
    "haco": Study(
        lambda data, name, _: solomon(data, name, fixed_cost=HACO_VEHICLE),
        "aco",
        10,
        {"ants": 50, "beta": 4, "evaporation": 0.5, "deposit": 1000},
        other_settings=_NOT_PUNCTUAL,
    ),
    "acs-bso": Study(
        lambda data, name, _: solomon(data, name),
        "acs",
        10,
        other_settings={DESCENT: Setting(params={"descent": True}, algorithm="acs")},
    ),
    "iaco": Study(lambda *_: iaco_problem(), "aco", 10),
}
