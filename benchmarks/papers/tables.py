"""Each paper's figures beside ours, as Markdown."""

from __future__ import annotations

import math
import re
import statistics
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import gpuaco
from benchmarks.papers import studies
from benchmarks.papers.results import Result, Results
from benchmarks.papers.studies import STUDIES, published
from gpuaco.formats.files import write_atomically

NOTHING = Result(*[math.nan] * len(Result._fields))
CLASSES = ("C1", "C2", "R1", "R2", "RC1", "RC2")
ACS_BSO_TABLE_2 = {
    "C1": (829.10, 828.38),
    "C2": (590.28, 589.86),
    "R1": (1240.89, 1192.80),
    "R2": (947.43, 896.47),
    "RC1": (1427.92, 1350.77),
    "RC2": (1069.67, 1024.94),
}
"""Mean distance of ACS and of ACS-BSO."""

_ROUNDING = 0.006  # the papers print two or three decimals


class Runs:
    """Of one algorithm on one problem. With none, every figure is NaN."""

    def __init__(self, results: Iterable[Result]) -> None:
        results = list(results)
        self.complete = [result for result in results if not result.unserved]
        self.count, self.partial = len(results), len(results) - len(self.complete)
        self.best = min(self.complete, default=NOTHING)
        self.mean = Result(*map(statistics.fmean, zip(*self.complete or [NOTHING], strict=True)))
        self.shortest = min((result.distance for result in self.complete), default=math.nan)


Find = Callable[..., Runs]


def show(value: float, decimals: int = 2) -> str:
    return "" if math.isnan(value) else f"{value:.{decimals}f}"


def gap(ours: float, theirs: float) -> str:
    return "" if math.isnan(ours + theirs) else f"{round(100 * (ours / theirs - 1), 1) + 0:+.1f}%"


def plan(distance: float, vehicles: float) -> str:
    return "" if math.isnan(distance) else f"{distance:.2f} ({round(vehicles, 1):g})"


def table(title: str, heads: str, rows: Iterable[Sequence[str]]) -> str:
    columns = heads.split("|")
    lines = [columns, ["---"] + ["--:"] * (len(columns) - 1), *rows]
    return f"{title}\n\n" + "\n".join(f"| {' | '.join(line)} |" for line in lines)


def verdict(what: str, pairs: dict[str, tuple[float, float]]) -> str:
    """`pairs` holds colony's figure and the paper's, by instance."""
    known = {name: pair for name, pair in pairs.items() if not math.isnan(sum(pair))}
    behind = [f"{name} ({gap(*pair)})" for name, pair in known.items() if pair[0] > pair[1] + _ROUNDING]
    if not known:
        return f"`colony` has no complete run to set against {what}."
    text = f"`colony` equals or beats {what} in {len(known) - len(behind)} of {len(known)} rows."
    return text + (f" It is behind on {', '.join(behind)}." if behind else "")


def mean_gap(what: str, pairs: Iterable[tuple[float, float]]) -> str:
    ours, theirs = zip(*pairs, strict=True)
    return f"{what}: {gap(sum(ours), sum(theirs)) or 'not run'}."


def avnsaca(find: Find) -> list[str]:
    paper, first, second, margins = published("avnsaca"), [], [], []
    settings = sorted((studies.MARGIN, *studies.OTHER_MARGINS), key=float)
    for name, row in paper.items():
        ours, base, colony = (find(name, algorithm) for algorithm in ("avnsaca", "aco", "colony"))
        plans = [plan(runs.best.distance, runs.best.vehicles) for runs in (ours, base, colony)]
        times = [show(seconds, 1) for seconds in (row["seconds"], ours.mean.seconds, base.mean.seconds)]
        first.append([name, plan(row["distance"], row["vehicles"]), *plans, *times])
        costs = row["best"], ours.best.cost, row["mean"], ours.mean.cost
        punctual = show(row["on_time"], 0), show(ours.best.on_time, 0)
        others = map(show, (row["aco_mean"], base.mean.cost, colony.best.cost))
        second.append([name, *map(show, costs), gap(ours.mean.cost, row["mean"]), *punctual, *others])
        margins.append(
            [name, show(row["mean"]), *(show(find(name, "avnsaca", m).mean.cost) for m in settings)]
        )
    gaps = [
        gap(sum(find(name, "avnsaca", m).mean.cost for name in paper), sum(r["mean"] for r in paper.values()))
        for m in settings
    ]
    return [
        table(
            "Table 1: distance (vehicles) of the best run, and seconds a run.",
            "instance|paper|`avnsaca`|`aco`|`colony`|paper s|`avnsaca` s|`aco` s",
            first,
        ),
        table(
            "Table 2: cost, and the percentage of customers on time in the best run.",
            "instance|paper best|our best|paper mean|our mean|gap|paper on time|ours"
            "|paper ACA mean|`aco` mean|`colony`",
            second,
        ),
        table(
            "Mean cost of `avnsaca` by the margin of the acceptable window.",
            "|".join(["instance", "paper", *settings]),
            [*margins, ["gap over all", "", *gaps]],
        ),
        verdict(
            "the paper's best cost", {n: (find(n, "colony").best.cost, r["best"]) for n, r in paper.items()}
        ),
    ]


def its(find: Find) -> list[str]:
    paper, parts = published("its"), []
    for number, size in ((5, ".25"), (6, ".50"), (7, ".100")):
        rows, names = [], [name for name in paper if name.endswith(size)]
        for name in names:
            row, ours, colony = paper[name], find(name, "its"), find(name, "colony").best
            lengths = row["best"], ours.shortest, row["mean"], ours.mean.distance
            others = (
                ours.mean.cost,
                row["aco_mean"],
                find(name, "aco").mean.distance,
                colony.distance,
                colony.cost,
            )
            times = show(row["seconds"], 1), show(ours.mean.seconds, 1)
            rows.append(
                [name, *map(show, lengths), gap(ours.mean.distance, row["mean"]), *map(show, others), *times]
            )
        heads = "instance|paper best|our best|paper mean|our mean|gap|our objective|paper ACO mean|`aco` mean"
        parts += [
            table(
                f"Table {number}: distance, unless marked as the objective.",
                f"{heads}|`colony`|`colony` objective|paper s|`its` s",
                rows,
            ),
            mean_gap("Gap over the table", ((find(n, "its").mean.distance, paper[n]["mean"]) for n in names)),
        ]
    variances = (studies.VARIANCE, *studies.OTHER_VARIANCES)
    varied = [
        [name, *(show(find(name, "its", variance).mean.cost) for variance in variances)]
        for name in studies.VARIANCE_INSTANCES
    ]
    lengths = {name: (find(name, "colony").best.distance, row["best"]) for name, row in paper.items()}
    return [
        *parts,
        table(
            "Mean objective of `its` by variance, as a multiple of the mean.",
            "|".join(["instance", *variances]),
            varied,
        ),
        verdict("the paper's best distance", lengths),
    ]


def haco(find: Find) -> list[str]:
    paper, rows = published("haco"), {}
    for name, row in paper.items():
        ours, base, colony = (find(name, algorithm) for algorithm in ("haco", "aco", "colony"))
        rows[name] = (
            (row["distance"], row["vehicles"]),
            (ours.best.distance, ours.best.vehicles),
            (row["aco_distance"], row["aco_vehicles"]),
            (base.best.distance, base.best.vehicles),
            (colony.best.distance, colony.best.vehicles),
            (ours.mean.seconds, base.mean.seconds),
        )
    for group in CLASSES:
        members = [rows[name] for name in paper if name[:-2] == group]
        rows[f"**{group}**"] = tuple(
            tuple(map(statistics.fmean, zip(*column, strict=True))) for column in zip(*members, strict=True)
        )
    lines = [
        [name, *(plan(*pair) for pair in row[:2]), gap(row[1][0], row[0][0])]
        + [plan(*pair) for pair in row[2:5]]
        + [show(seconds, 1) for seconds in row[5]]
        for name, row in rows.items()
    ]
    costs = {n: (find(n, "colony").best.cost, r["distance"] + 1000 * r["vehicles"]) for n, r in paper.items()}
    return [
        table(
            "Tables 1 and 2: distance (vehicles) of the best run, then each class's mean.",
            "instance|paper|`haco`|gap|paper ACO|`aco`|`colony`|`haco` s|`aco` s",
            lines,
        ),
        verdict("the paper's distance + 1000 x vehicles", costs),
    ]


def acs_bso(find: Find) -> list[str]:
    paper, first, second, costs = published("acs-bso"), [], [], {}
    for name, row in paper.items():
        ours, base, colony = (find(name, algorithm) for algorithm in ("acs-bso", "acs", "colony"))
        theirs = row.get("distance", math.nan)
        plans = plan(theirs, row.get("vehicles", 0)), plan(ours.best.distance, ours.best.vehicles)
        others = map(show, (row.get("acs_distance", math.nan), base.best.distance, colony.best.distance))
        times = show(ours.mean.seconds, 1), show(base.mean.seconds, 1)
        first.append([name, *plans, gap(ours.best.distance, theirs), str(ours.count), *others, *times])
        costs[name] = colony.best.distance, theirs
    for group, (their_base, theirs) in ACS_BSO_TABLE_2.items():
        names = [name for name in paper if name[:-2] == group]
        best, base, colony = (
            statistics.fmean(find(name, algorithm).best.distance for name in names)
            for algorithm in ("acs-bso", "acs", "colony")
        )
        mean = statistics.fmean(find(name, "acs-bso").mean.distance for name in names)
        ours = show(best), gap(best, theirs), show(mean), gap(mean, theirs)
        second.append([group, show(theirs), *ours, *map(show, (their_base, base, colony))])
        costs[group] = colony, theirs
    return [
        table(
            "Table 2: distance, averaged over each class.",
            "class|paper|our best|gap|our mean|gap|paper ACS|`acs`|`colony`",
            second,
        ),
        table(
            "Table 1: distance (vehicles) of the best run. A blank is illegible in our copy of the paper.",
            "instance|paper|`acs-bso`|gap|runs|paper ACS|`acs`|`colony`|`acs-bso` s|`acs` s",
            first,
        ),
        verdict("the paper's distance", costs),
    ]


def iaco(find: Find) -> list[str]:
    [(name, row)] = published("iaco").items()
    routes = [(kind, list(map(str, stops))) for kind, stops in studies.IACO_TABLE_3]
    priced = gpuaco.evaluate(STUDIES["iaco"].problem(Path(), name, ""), routes)
    rows = [
        ["the paper's figure", show(row["best"]), "", "", "", ""],
        [
            "the paper's routes, as we price them",
            show(priced.cost),
            "",
            plan(priced.distance, priced.vehicles),
            "",
            "",
        ],
    ]
    for algorithm in ("iaco", "aco", "colony"):
        runs = find(name, algorithm)
        costs = show(runs.best.cost), show(runs.mean.cost), plan(runs.best.distance, runs.best.vehicles)
        rows.append(
            [f"`{algorithm}`", *costs, f"{len(runs.complete)} of {runs.count}", show(runs.mean.seconds, 1)]
        )
    return [
        table(
            "The 32-customer instance.", "plan|best cost|mean cost|distance (vehicles)|complete runs|s", rows
        ),
        verdict("the paper's figure", {name: (find(name, "colony").best.cost, row["best"])}),
    ]


def method(paper: str, results: Results) -> str:
    """How many runs stand behind the figures."""
    parts, study = [], STUDIES[paper]
    for algorithm in (paper, study.baseline, "colony"):
        mine = {trial: result for trial, result in results.items() if trial.algorithm == algorithm}
        problems = [(trial.instance, trial.setting) for trial in mine]
        counts = sorted({problems.count(problem) for problem in problems}) or [0]
        runs = Runs(mine.values())
        part = f"`{algorithm}` {counts[0]}" + (f" to {counts[-1]}" if len(counts) > 1 else "")
        part += f" ({runs.partial} left customers out and are not counted)" if runs.partial else ""
        if algorithm == "colony" and runs.complete:
            part += f", which had {runs.mean.seconds:.1f} s of processor time on average"
        parts.append(part)
    return f"Runs for each row: {', '.join(parts)}."


def of(paper: str, results: Results) -> str:
    results = {trial: result for trial, result in results.items() if trial.paper == paper}

    def find(instance: str, algorithm: str, setting: str = STUDIES[paper].setting) -> Runs:
        return Runs(
            result for trial, result in results.items() if trial[1:4] == (instance, setting, algorithm)
        )

    build = {"avnsaca": avnsaca, "its": its, "haco": haco, "acs-bso": acs_bso, "iaco": iaco}[paper]
    return "\n\n".join([method(paper, results), *build(find)]) + "\n"


def write(page: Path, paper: str, results: Results) -> None:
    """Replaces what stands between the paper's two marks."""
    start, end = f"<!-- tables: {paper} -->\n", "<!-- end of tables -->"
    text, found = re.subn(
        f"{start}.*?{end}",
        lambda _: start + of(paper, results) + end,
        page.read_text("utf-8"),
        flags=re.DOTALL,
    )
    if not found:
        raise ValueError(f"{page} has no place marked for the tables of {paper}")
    write_atomically(page, text)
