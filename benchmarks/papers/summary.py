"""The tables of docs/papers.md: our versions and `colony` against the papers, and what does not compare."""

from __future__ import annotations

import math
import statistics
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from benchmarks.papers import studies
from benchmarks.papers.markdown import gap, show, table
from benchmarks.papers.results import COLONY_SECONDS, Results, Runs, finder, span
from benchmarks.papers.studies import DESCENT, HARD, ROUTE_SWAPS, STUDIES, WAITING, published

TOLERANCE = 1.02
_OUR_ROUNDING = 0.0005  # results are saved to three decimals
_MOST_NAMED = 6

Figure = Callable[[Runs], float]


class Row(NamedTuple):
    name: str
    ours: float
    theirs: float
    runs: int


class Comparison(NamedTuple):
    paper: str
    figure: str
    setting: str
    rows: list[Row]
    decimals: int = 2  # that the paper prints

    def behind(self, factor: float = 1.0) -> list[Row]:
        """A row with no complete run counts as behind."""
        rounding = 0.5 / 10**self.decimals + _OUR_ROUNDING + 1e-9
        return [row for row in self.rows if not row.ours <= factor * row.theirs + rounding]

    def cells(self, factor: float = 1.0) -> list[str]:
        rows, behind = self.rows, self.behind(factor)
        runs, kept = span(row.runs for row in rows), f"{len(rows) - len(behind)} of {len(rows)}"
        others = _listed(behind) if any(row.runs for row in rows) else "not run"
        return [self.paper, self.figure, self.setting, runs, overall(rows), kept, others]


def _listed(rows: list[Row]) -> str:
    def named(row: Row) -> str:
        return f"{row.name} {gap(row.ours, row.theirs) or 'has no complete run'}"

    if len(rows) <= _MOST_NAMED:
        return ", ".join(map(named, rows))
    return "up to " + named(
        max(rows, key=lambda row: math.inf if math.isnan(row.ours) else row.ours / row.theirs)
    )


def overall(rows: list[Row]) -> str:
    return gap(sum(row.ours for row in rows), sum(row.theirs for row in rows))


def rows_of(
    results: Results,
    paper: str,
    algorithm: str,
    figure: Figure,
    theirs: Mapping[str, float],
    setting: str | None = None,
) -> list[Row]:
    find = finder(results, paper)
    runs = {name: find(name, algorithm, setting) for name in theirs}
    return [Row(name, figure(runs[name]), value, runs[name].count) for name, value in theirs.items()]


def column(paper: str, key: str) -> dict[str, float]:
    return {name: row.get(key, math.nan) for name, row in published(paper).items()}


def by_class(rows: Iterable[Row], theirs: Mapping[str, float]) -> list[Row]:
    """Our means over each of Solomon's classes, beside the paper's."""
    rows, means = list(rows), []
    for group in studies.CLASSES:
        _, ours, _, runs = zip(*(row for row in rows if studies.class_of(row.name) == group), strict=True)
        means.append(Row(group, statistics.fmean(ours), theirs[group], min(runs)))
    return means


def legible(rows: Iterable[Row]) -> list[Row]:
    return [row for row in rows if not math.isnan(row.theirs)]


def best_cost(runs: Runs) -> float:
    return runs.best.cost


def avnsaca_means(results: Results, setting: str) -> list[Row]:
    return rows_of(results, "avnsaca", "avnsaca", lambda r: r.mean.cost, column("avnsaca", "mean"), setting)


def its_rows(results: Results, algorithm: str, setting: str, classes: Iterable[str]) -> list[Row]:
    """`its` sets its mean distance against the paper's mean, and `colony` its one run against the best."""
    printed = column("its", "best" if algorithm == "colony" else "mean")
    theirs = {name: value for name, value in printed.items() if studies.class_of(name) in classes}
    figure: Figure = (lambda r: r.best.distance) if algorithm == "colony" else (lambda r: r.mean.distance)
    return rows_of(results, "its", algorithm, figure, theirs, setting)


def its_comparison(results: Results, algorithm: str, setting: str, more: str = "") -> Comparison:
    rows = its_rows(results, algorithm, setting, set(studies.CLASSES) - set(studies.ITS_SET_APART))
    figure = f"{'best' if algorithm == 'colony' else 'mean'} distance, less R2 and RC2"
    return Comparison("I-TS", figure, f"hard windows{more}", rows, 3)


def haco_comparison(
    results: Results, algorithm: str, described: str, setting: str | None = None
) -> Comparison:
    costs = {name: studies.haco_cost(row) for name, row in published("haco").items()}
    return Comparison(
        "HACO", "best cost", described, rows_of(results, "haco", algorithm, best_cost, costs, setting)
    )


def acs_bso_comparisons(results: Results, algorithm: str, described: str) -> list[Comparison]:
    """The legible rows of Table 1, and Table 2."""
    rows = rows_of(results, "acs-bso", algorithm, best_cost, column("acs-bso", "distance"))
    means = {group: hybrid for group, (_, hybrid) in studies.ACS_BSO_TABLE_2.items()}
    return [
        Comparison("ACS-BSO", "best distance", described, legible(rows)),
        Comparison("ACS-BSO", "the same, by class", described, by_class(rows, means)),
    ]


def acs_comparison(results: Results, described: str, setting: str | None = None) -> Comparison:
    rows = rows_of(results, "acs-bso", "acs", best_cost, column("acs-bso", "acs_distance"), setting)
    return Comparison("ACS-BSO's ACS", "best distance", described, legible(rows))


def iaco_comparison(results: Results, algorithm: str, described: str) -> Comparison:
    theirs = dict.fromkeys(published("iaco"), studies.iaco_table_3().cost)
    rows = rows_of(results, "iaco", algorithm, best_cost, theirs)
    return Comparison("IACO", "cost of its routes, as we price them", described, rows, 3)


def reproductions(results: Results) -> str:
    margins = sorted((studies.MARGIN, *studies.OTHER_MARGINS), key=float)
    settings = {WAITING: f"margin {studies.MARGIN}, ants as printed"}
    settings |= {margin: f"margin {margin}, our rule against waiting" for margin in margins}
    avnsaca = [
        Comparison("AVNSACA", "mean cost", described, avnsaca_means(results, setting))
        for setting, described in settings.items()
    ]
    comparisons = [
        *avnsaca,
        its_comparison(results, "its", ROUTE_SWAPS, ", swaps as printed"),
        its_comparison(results, "its", HARD, ", our swaps between routes"),
        haco_comparison(results, "haco", "ants as printed", WAITING),
        haco_comparison(results, "haco", "our rule against waiting"),
        *acs_bso_comparisons(results, "acs-bso", "our steps and centres"),
        acs_comparison(results, "as printed"),
        acs_comparison(results, "our descent", DESCENT),
        iaco_comparison(results, "iaco", "inputs inferred"),
    ]
    gaps = sorted(
        filter(None, (overall(comparison.rows) for comparison in avnsaca)), key=lambda g: float(g[:-1])
    )
    text = table(
        "Our version of each algorithm against its paper. The gap is over the sum of all rows.",
        "paper|its figure:|our setting:|our runs|gap|rows within 2% or better|the other rows:",
        (comparison.cells(TOLERANCE) for comparison in comparisons),
    )
    spread = f"\n\nAVNSACA's gap runs from {gaps[0]} to {gaps[-1]} with the setting." if gaps else ""
    return text + spread


def colony(results: Results) -> str:
    costs = rows_of(results, "avnsaca", "colony", best_cost, column("avnsaca", "best"))
    comparisons = [
        Comparison("AVNSACA", "best cost", f"margin {studies.MARGIN}", costs),
        its_comparison(results, "colony", HARD),
        haco_comparison(results, "colony", "the paper's"),
        *acs_bso_comparisons(results, "colony", "the paper's"),
        iaco_comparison(results, "colony", "inputs inferred"),
    ]
    seconds = Runs(result for trial, result in results.items() if trial.algorithm == "colony").mean.seconds
    title = (
        f"`colony` with a limit of {COLONY_SECONDS:g} s on one thread, in which it had {seconds:.1f} s of "
        "processor time on average, against the best of each paper's runs. Two figures are equal if they "
        "agree to the last digit that the paper prints."
    )
    heads = "paper|its figure:|our model:|runs|gap|rows equalled or beaten|the other rows:"
    return table(title, heads, (comparison.cells() for comparison in comparisons))


def its_set_apart(results: Results) -> str:
    find, stated, lines = finder(results, "its"), STUDIES["its"].setting, []
    groups = (
        ("stated", stated, ("C1", "C2")),
        ("stated", stated, ("R1", "R2", "RC1", "RC2")),
        ("hard windows", HARD, studies.ITS_SET_APART),
    )
    for model, setting, classes in groups:
        for algorithm in ("its", "colony"):
            rows = its_rows(results, algorithm, setting, classes)
            means = [find(row.name, algorithm, setting).mean for row in rows]
            certain = show(statistics.fmean(mean.on_time for mean in means), 0)
            chance = show(statistics.fmean(mean.chance_on_time for mean in means), 0)
            counts = str(len(rows)), f"`{algorithm}`", span(row.runs for row in rows)
            lines.append([model, ", ".join(classes), *counts, overall(rows), certain, chance])
    return table(
        "Distance against the paper's mean for `its`, and against its best for `colony`. Not like with like.",
        "model|classes:|rows|algorithm:|runs|gap|surely on time, %|expected on time, %",
        lines,
    )


def blocks(results: Results) -> dict[str, str]:
    """The tables, by the name of their place on the page."""
    return {"summary": reproductions(results), "colony": colony(results), "its": its_set_apart(results)}
