"""The two tables that head the page: our versions against the papers, and `colony` against the papers."""

from __future__ import annotations

import math
import statistics
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple

from benchmarks.papers import studies
from benchmarks.papers.markdown import gap, table
from benchmarks.papers.results import COLONY_SECONDS, Results, Runs, finder, span
from benchmarks.papers.studies import published

TOLERANCE = 1.02
_OUR_ROUNDING = 0.0005  # results are saved to three decimals


class Row(NamedTuple):
    name: str
    ours: float
    theirs: float
    runs: int


class Comparison(NamedTuple):
    paper: str
    figure: str
    rows: list[Row]
    decimals: int = 2  # that the paper prints

    def behind(self, factor: float = 1.0) -> list[Row]:
        rounding = 0.5 / 10**self.decimals + _OUR_ROUNDING + 1e-9
        return [row for row in self.rows if not row.ours <= factor * row.theirs + rounding]

    def cells(self, factor: float = 1.0) -> list[str]:
        """A row with no complete run counts as behind."""
        rows, behind = self.rows, self.behind(factor)
        overall = gap(sum(row.ours for row in rows), sum(row.theirs for row in rows))
        named = [f"{row.name} {gap(row.ours, row.theirs) or 'has no complete run'}" for row in behind]
        others = ", ".join(named) if any(row.runs for row in rows) else "not run"
        runs, kept = span(row.runs for row in rows), f"{len(rows) - len(behind)} of {len(rows)}"
        return [self.paper, self.figure, runs, overall, kept, others]


def rows_of(
    results: Results,
    paper: str,
    algorithm: str,
    figure: Callable[[Runs], float],
    theirs: Mapping[str, float],
    setting: str | None = None,
) -> list[Row]:
    find = finder(results, paper)
    runs = {name: find(name, algorithm, setting) for name in theirs}
    return [Row(name, figure(runs[name]), value, runs[name].count) for name, value in theirs.items()]


def column(paper: str, key: str) -> dict[str, float]:
    return {name: row.get(key, math.nan) for name, row in published(paper).items()}


def by_class(rows: Iterable[Row], theirs: Mapping[str, float] | None = None) -> list[Row]:
    """Means over each of Solomon's classes. `theirs` replaces the mean of the paper's rows."""
    rows, means = list(rows), []
    for group in studies.CLASSES:
        _, ours, printed, runs = zip(*(row for row in rows if row.name[:-2] == group), strict=True)
        figure = theirs[group] if theirs else statistics.fmean(printed)
        means.append(Row(group, statistics.fmean(ours), figure, min(runs)))
    return means


def best_cost(runs: Runs) -> float:
    return runs.best.cost


def haco_rows(results: Results, algorithm: str) -> list[Row]:
    costs = {name: studies.haco_cost(row) for name, row in published("haco").items()}
    return rows_of(results, "haco", algorithm, best_cost, costs)


def acs_bso_rows(results: Results, algorithm: str) -> tuple[list[Row], list[Row]]:
    """The legible rows of Table 1, and Table 2."""
    rows = rows_of(results, "acs-bso", algorithm, best_cost, column("acs-bso", "distance"))
    means = {group: hybrid for group, (_, hybrid) in studies.ACS_BSO_TABLE_2.items()}
    return [row for row in rows if not math.isnan(row.theirs)], by_class(rows, means)


def its_comparisons(
    results: Results, algorithm: str, key: str, figure: Callable[[Runs], float]
) -> Iterator[Comparison]:
    for model, setting in (("the stated model", studies.VARIANCE), ("hard windows", studies.HARD)):
        rows = rows_of(results, "its", algorithm, figure, column("its", key), setting)
        yield Comparison("I-TS", f"{key} distance, ours with {model}", rows, 3)


def iaco_comparison(results: Results, algorithm: str) -> Comparison:
    theirs = dict.fromkeys(published("iaco"), studies.iaco_table_3().cost)
    rows = rows_of(results, "iaco", algorithm, best_cost, theirs)
    return Comparison("IACO", "cost of its routes, as we price them", rows, 3)


def reproductions(results: Results) -> str:
    means = rows_of(results, "avnsaca", "avnsaca", lambda runs: runs.mean.cost, column("avnsaca", "mean"))
    haco, (instances, classes) = haco_rows(results, "haco"), acs_bso_rows(results, "acs-bso")
    comparisons = [
        Comparison("AVNSACA", "mean cost", means),
        *its_comparisons(results, "its", "mean", lambda runs: runs.mean.distance),
        Comparison("HACO", "best cost, mean of each class", by_class(haco)),
        Comparison("HACO", "best cost", haco),
        Comparison("ACS-BSO", "best distance, mean of each class", classes),
        Comparison("ACS-BSO", "best distance", instances),
        iaco_comparison(results, "iaco"),
    ]
    return table(
        "Our version of each algorithm against its paper. The gap is over the sum of all rows.",
        "paper|its figure:|our runs|gap|rows within 2% or better|the other rows:",
        (comparison.cells(TOLERANCE) for comparison in comparisons),
    )


def colony(results: Results) -> str:
    costs = rows_of(results, "avnsaca", "colony", best_cost, column("avnsaca", "best"))
    instances, classes = acs_bso_rows(results, "colony")
    comparisons = [
        Comparison("AVNSACA", f"best cost, ours with a margin of {studies.MARGIN}", costs),
        *its_comparisons(results, "colony", "best", lambda runs: runs.best.distance),
        Comparison("HACO", "best cost", haco_rows(results, "colony")),
        Comparison("ACS-BSO", "best distance, mean of each class", classes),
        Comparison("ACS-BSO", "best distance", instances),
        iaco_comparison(results, "colony"),
    ]
    seconds = Runs(result for trial, result in results.items() if trial.algorithm == "colony").mean.seconds
    title = (
        f"`colony` with a limit of {COLONY_SECONDS:g} s on one thread, in which it had {seconds:.1f} s of "
        "processor time on average, against the best of each paper's runs. Two figures are equal if they "
        "agree to the last digit that the paper prints."
    )
    heads = "paper|its figure:|runs|gap|rows equalled or beaten|the other rows:"
    return table(title, heads, (comparison.cells() for comparison in comparisons))
