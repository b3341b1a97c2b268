"""Each paper's figures beside ours, as Markdown."""

from __future__ import annotations

import math
import statistics

from benchmarks.papers import studies
from benchmarks.papers.markdown import gap, plan, show, table
from benchmarks.papers.results import Find, Result, Results, Runs, finder, span
from benchmarks.papers.studies import (
    ACS_BSO_TABLE_2,
    CLASSES,
    DESCENT,
    HARD,
    ROUTE_SWAPS,
    STUDIES,
    WAITING,
    published,
)


def avnsaca(find: Find) -> list[str]:
    paper, first, second, margins = published("avnsaca"), [], [], []
    settings = [*sorted((studies.MARGIN, *studies.OTHER_MARGINS), key=float), WAITING]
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
            "Mean cost of `avnsaca` by the margin of the acceptable window, and at the usual margin with "
            "`punctual=false`.",
            "|".join(["instance", "paper", *settings]),
            [*margins, ["gap over all", "", *gaps]],
        ),
    ]


def its_stated(find: Find) -> str:
    rows = []
    for name, row in published("its").items():
        ours, colony = find(name, "its"), find(name, "colony").best
        lengths = row["best"], ours.shortest, row["mean"], ours.mean.distance
        gaps = gap(ours.mean.distance, row["mean"]), show(ours.mean.cost)
        punctual = show(ours.mean.on_time, 0), show(ours.mean.chance_on_time, 0)
        others = row["aco_mean"], find(name, "aco").mean.distance, colony.distance, colony.cost
        times = show(row["seconds"], 1), show(ours.mean.seconds, 1)
        rows.append(
            [name, *map(show, lengths), *gaps, *punctual, *map(show, others), show(colony.on_time, 0), *times]
        )
    return table(
        "Tables 5 to 7 under the stated model, which is not like with like: distance, unless marked.",
        "instance|paper best|our best|paper mean|our mean|gap|our objective|surely on time, %"
        "|expected on time, %|paper ACO mean|`aco` mean|`colony`|`colony` objective"
        "|`colony` surely on time, %|paper s|`its` s",
        rows,
    )


def its_hard(find: Find) -> str:
    rows = []
    for name, row in published("its").items():
        cells = [name, show(row["mean"])]
        for setting in (ROUTE_SWAPS, HARD):
            mean = find(name, "its", setting).mean.distance
            cells += [show(mean), gap(mean, row["mean"])]
        bests = row["best"], find(name, "its", HARD).shortest, find(name, "colony", HARD).best.distance
        rows.append([*cells, *map(show, bests)])
    return table(
        "The same rows, ours with hard windows: distance.",
        "instance|paper mean|our mean, swaps as printed|gap|our mean, swaps between routes|gap"
        "|paper best|our best, swaps between routes|`colony`",
        rows,
    )


def its(find: Find) -> list[str]:
    variances = (studies.VARIANCE, *studies.OTHER_VARIANCES)
    varied = [
        [name, *(show(find(name, "its", variance).mean.cost) for variance in variances)]
        for name in studies.VARIANCE_INSTANCES
    ]
    return [
        its_stated(find),
        its_hard(find),
        table(
            "Mean objective of `its` by variance, as a multiple of the mean.",
            "|".join(["instance", *variances]),
            varied,
        ),
    ]


def haco_line(find: Find, label: str, names: list[str]) -> list[str]:
    """Each figure is the mean over these instances."""
    paper = [published("haco")[name] for name in names]

    def printed(key: str) -> float:
        return statistics.fmean(row[key] for row in paper)

    def best(algorithm: str, setting: str | None = None) -> Result:
        return Runs(find(name, algorithm, setting).best for name in names).mean

    cost, distance = statistics.fmean(map(studies.haco_cost, paper)), printed("distance")
    cells = [label, plan(distance, printed("vehicles"))]
    for ours in (best("haco", WAITING), best("haco")):
        cells += [plan(ours.distance, ours.vehicles), gap(ours.cost, cost), gap(ours.distance, distance)]
    cells.append(plan(printed("aco_distance"), printed("aco_vehicles")))
    cells += [plan(other.distance, other.vehicles) for other in (best("aco"), best("colony"))]
    return [*cells, show(statistics.fmean(find(name, "haco").mean.seconds for name in names), 1)]


def haco(find: Find) -> list[str]:
    names = list(published("haco"))
    classes = {group: [name for name in names if studies.class_of(name) == group] for group in CLASSES}
    heads = (
        "paper|`haco`, ants as printed|cost gap|distance gap|`haco`, our rule against waiting|cost gap"
        "|distance gap|paper ACO|`aco`, our rule|`colony`|`haco` s"
    )
    return [
        table(
            "Distance (vehicles) of the best run: each class's mean.",
            f"class|{heads}",
            (haco_line(find, group, members) for group, members in (classes | {"all": names}).items()),
        ),
        table(
            "Tables 1 and 2: the same by instance.",
            f"instance|{heads}",
            (haco_line(find, name, [name]) for name in names),
        ),
    ]


def acs_bso(find: Find) -> list[str]:
    paper, first, second = published("acs-bso"), [], []
    others = (("acs", None), ("acs", DESCENT), ("colony", None))
    for name, row in paper.items():
        ours, theirs = find(name, "acs-bso"), row.get("distance", math.nan)
        plans = plan(theirs, row.get("vehicles", 0)), plan(ours.best.distance, ours.best.vehicles)
        lengths = row.get("acs_distance", math.nan), *(find(name, *other).best.distance for other in others)
        first.append(
            [name, *plans, gap(ours.best.distance, theirs), *map(show, lengths), show(ours.mean.seconds, 1)]
        )
    for group, (their_base, theirs) in ACS_BSO_TABLE_2.items():
        names = [name for name in paper if studies.class_of(name) == group]
        best, *rest = (
            statistics.fmean(find(name, *runs).best.distance for name in names)
            for runs in (("acs-bso", None), *others)
        )
        mean = statistics.fmean(find(name, "acs-bso").mean.distance for name in names)
        ours = show(best), gap(best, theirs), show(mean), gap(mean, theirs)
        second.append([group, show(theirs), *ours, *map(show, (their_base, *rest))])
    heads = "paper ACS|`acs`|`acs` with descent|`colony`"
    return [
        table(
            "Table 2: distance of the best run, averaged over each class; and the same for our mean run.",
            f"class|paper|our best|gap|our mean|gap|{heads}",
            second,
        ),
        table(
            "Table 1: distance (vehicles) of the best run. A blank is illegible in our copy of the paper.",
            f"instance|paper|`acs-bso`|gap|{heads}|`acs-bso` s",
            first,
        ),
    ]


def iaco(find: Find) -> list[str]:
    [(name, row)] = published("iaco").items()
    priced = studies.iaco_table_3()
    rows = [
        ["the paper's figure (not comparable)", show(row["best"]), "", "", "", ""],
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
    ]


def method(paper: str, find: Find) -> str:
    """How many runs stand behind the figures."""
    parts, study, names = [], STUDIES[paper], tuple(published(paper))
    for algorithm in (paper, study.baseline, "colony"):
        found = [find(name, algorithm) for name in names]
        part, partial = f"`{algorithm}` {span(runs.count for runs in found)}", sum(r.partial for r in found)
        parts.append(part + (f" ({partial} left customers out and are not counted)" if partial else ""))
    text = f"Runs for each row: {', '.join(parts)}."
    others = [
        f'"{key}" ' + span(find(n, other.algorithm or paper, key).count for n in other.instances or names)
        for key, other in study.other_settings.items()
    ]
    return text + (f" Runs in other settings: {', '.join(others)}." if others else "")


def of(paper: str, results: Results) -> str:
    find = finder(results, paper)
    build = {"avnsaca": avnsaca, "its": its, "haco": haco, "acs-bso": acs_bso, "iaco": iaco}[paper]
    return "\n\n".join([method(paper, find), *build(find)])
