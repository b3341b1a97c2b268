"""Each paper's figures beside ours, as Markdown."""

from __future__ import annotations

import math
import statistics

from benchmarks.papers import studies
from benchmarks.papers.markdown import gap, plan, show, table
from benchmarks.papers.results import Find, Results, finder, span
from benchmarks.papers.studies import ACS_BSO_TABLE_2, CLASSES, HARD, STUDIES, WAITING, published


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


def its_table(find: Find, number: int, size: int) -> str:
    rows = []
    for name, row in published("its").items():
        if name.endswith(f".{size}"):
            ours, hard, colony = find(name, "its"), find(name, "its", HARD).mean, find(name, "colony").best
            lengths = row["best"], ours.shortest, row["mean"], ours.mean.distance
            gaps = gap(ours.mean.distance, row["mean"]), show(ours.mean.cost)
            harder = show(hard.distance), gap(hard.distance, row["mean"])
            baselines = row["aco_mean"], find(name, "aco").mean.distance
            colonies = colony.distance, colony.cost, find(name, "colony", HARD).best.distance
            times = show(row["seconds"], 1), show(ours.mean.seconds, 1)
            rows.append([name, *map(show, lengths), *gaps, *harder, *map(show, baselines + colonies), *times])
    return table(
        f"Table {number}: distance, unless marked as the objective.",
        "instance|paper best|our best|paper mean|our mean|gap|our objective|our mean, hard|gap"
        "|paper ACO mean|`aco` mean|`colony`|`colony` objective|`colony`, hard|paper s|`its` s",
        rows,
    )


def its(find: Find) -> list[str]:
    variances = (studies.VARIANCE, *studies.OTHER_VARIANCES)
    varied = [
        [name, *(show(find(name, "its", variance).mean.cost) for variance in variances)]
        for name in studies.VARIANCE_INSTANCES
    ]
    return [
        *(its_table(find, number, size) for number, size in ((5, 25), (6, 50), (7, 100))),
        table(
            "Mean objective of `its` by variance, as a multiple of the mean.",
            "|".join(["instance", *variances]),
            varied,
        ),
    ]


def haco(find: Find) -> list[str]:
    paper, rows = published("haco"), {}
    for name, row in paper.items():
        ours, base, colony = (find(name, algorithm) for algorithm in ("haco", "aco", "colony"))
        waiting = find(name, "haco", WAITING).best
        rows[name] = (
            (row["distance"], row["vehicles"]),
            (ours.best.distance, ours.best.vehicles),
            (waiting.distance, waiting.vehicles),
            (row["aco_distance"], row["aco_vehicles"]),
            (base.best.distance, base.best.vehicles),
            (colony.best.distance, colony.best.vehicles),
            (ours.best.cost, studies.haco_cost(row)),
            (ours.mean.seconds, base.mean.seconds),
        )
    for group in CLASSES:
        members = [rows[name] for name in paper if name[:-2] == group]
        rows[group] = tuple(
            tuple(map(statistics.fmean, zip(*column, strict=True))) for column in zip(*members, strict=True)
        )
    lines = [
        [name, plan(*theirs), plan(*own), gap(*costs), gap(own[0], theirs[0])]
        + [plan(*pair) for pair in others]
        + [show(seconds, 1) for seconds in times]
        for name, (theirs, own, *others, costs, times) in rows.items()
    ]
    heads = "paper|`haco`|cost gap|distance gap|`punctual=false`|paper ACO|`aco`|`colony`|`haco` s|`aco` s"
    return [
        table(
            "Distance (vehicles) of the best run: each class's mean.", f"class|{heads}", lines[len(paper) :]
        ),
        table("Tables 1 and 2: the same by instance.", f"instance|{heads}", lines[: len(paper)]),
    ]


def acs_bso(find: Find) -> list[str]:
    paper, first, second = published("acs-bso"), [], []
    for name, row in paper.items():
        ours, base, colony = (find(name, algorithm) for algorithm in ("acs-bso", "acs", "colony"))
        theirs = row.get("distance", math.nan)
        plans = plan(theirs, row.get("vehicles", 0)), plan(ours.best.distance, ours.best.vehicles)
        others = map(show, (row.get("acs_distance", math.nan), base.best.distance, colony.best.distance))
        times = show(ours.mean.seconds, 1), show(base.mean.seconds, 1)
        first.append([name, *plans, gap(ours.best.distance, theirs), *others, *times])
    for group, (their_base, theirs) in ACS_BSO_TABLE_2.items():
        names = [name for name in paper if name[:-2] == group]
        best, base, colony = (
            statistics.fmean(find(name, algorithm).best.distance for name in names)
            for algorithm in ("acs-bso", "acs", "colony")
        )
        mean = statistics.fmean(find(name, "acs-bso").mean.distance for name in names)
        ours = show(best), gap(best, theirs), show(mean), gap(mean, theirs)
        runs = span(find(name, "acs-bso").count for name in names)
        second.append([group, show(theirs), runs, *ours, *map(show, (their_base, base, colony))])
    return [
        table(
            "Table 2: distance of the best run, averaged over each class; and the same for our mean run.",
            "class|paper|our runs|our best|gap|our mean|gap|paper ACS|`acs`|`colony`",
            second,
        ),
        table(
            "Table 1: distance (vehicles) of the best run. A blank is illegible in our copy of the paper.",
            "instance|paper|`acs-bso`|gap|paper ACS|`acs`|`colony`|`acs-bso` s|`acs` s",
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
        f'"{setting}" {span(find(name, paper, setting).count for name in instances or names)}'
        for setting, instances in study.other_settings.items()
    ]
    return text + (f" Runs of `{paper}` in other settings: {', '.join(others)}." if others else "")


def of(paper: str, results: Results) -> str:
    find = finder(results, paper)
    build = {"avnsaca": avnsaca, "its": its, "haco": haco, "acs-bso": acs_bso, "iaco": iaco}[paper]
    return "\n\n".join([method(paper, find), *build(find)])
