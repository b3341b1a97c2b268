"""Tables of race results. `python -m benchmarks.standings FILE` prints those of a saved race again."""

from __future__ import annotations

import json
import sys
from collections import Counter, defaultdict
from pathlib import Path
from statistics import fmean, stdev
from typing import Any

Result = dict[str, Any]
Row = dict[str, Result]
"""One instance and seed: each solver's result, by label."""

WIDTH = 36


def with_gaps(row: Row) -> Row:
    """Add each complete plan's gap: to the best known one or, where none is known, to the best in the row."""
    complete = [result for result in row.values() if result["status"] == "complete"]
    for result in complete:
        best = result["best_cost"] or min(complete, key=_rank)["cost"]
        result["gap"] = 100 * (result["cost"] / best - 1)
    return row


def header(labels: list[str]) -> str:
    columns = f"{'cost':>12} {'gap':>8} {'veh':>4} {'wall':>7}"
    names = "".join(f"{label:>{WIDTH}}" for label in labels)
    return f"{'':<23}{names}\n{'instance':<18} {'seed':>4}" + f"{columns:>{WIDTH}}" * len(labels)


def line(row: Row, labels: list[str]) -> str:
    first = row[labels[0]]
    cells = "".join(f"{_cell(row[label]):>{WIDTH}}" for label in labels)
    return f"{first['instance'][-18:]:<18} {first['seed']:>4}{cells}"


def _cell(result: Result) -> str:
    if result["status"] != "complete":
        return f"{result['status'].upper()} {result['seconds']:>6.2f}s"
    return (
        f"{result['cost']:>12.2f} {result['gap']:>7.3f}% {result['vehicles']:>4} {result['seconds']:>6.2f}s"
    )


def summary(rows: list[Row], labels: list[str]) -> str:
    """Means are over the runs that every solver completed, and the others are counted below them."""
    lines = []
    absent = [label for label in labels if not any(row[label]["status"] == "complete" for row in rows)]
    present = [label for label in labels if label not in absent]
    common = [row for row in rows if all(row[label]["status"] == "complete" for label in present)]
    if present and common:
        lines += _gaps(common, present)
        if common[0][present[0]].get("best_cost", 0) is None:
            lines.append("No best value is known, so gaps are to the best plan of each run.")
        if len(common) < len(rows):
            lines.append(
                f"Means cover the {len(common)} of {len(rows)} runs that these solvers all completed."
            )
    lines += [_record(label, [row[label] for row in rows]) for label in labels]
    lines += [_duel(rows, labels[0], other) for other in labels[1:]]
    return "\n".join(lines)


def _gaps(rows: list[Row], labels: list[str]) -> list[str]:
    groups = defaultdict(list)
    for row in rows:
        if group := row[labels[0]]["class"]:
            groups[group].append(row)
    groups["mean"] = rows
    titles = [*labels, *(f"share of {label}" for label in labels[1:])]
    table = [["gap", "runs", *titles]]
    for name, members in groups.items():
        gaps = [fmean(row[label]["gap"] for row in members) for label in labels]
        shares = [f"{gaps[0] / gap:.2f}" if gap > 5e-4 and gaps[0] > -5e-4 else "-" for gap in gaps[1:]]
        table.append([name, str(len(members)), *(f"{gap:.3f}%" for gap in gaps), *shares])
    widths = [max(map(len, column)) + 2 for column in zip(*table, strict=True)]
    return ["".join(cell.rjust(width) for cell, width in zip(row, widths, strict=True)) for row in table]


def _record(label: str, results: list[Result]) -> str:
    statuses = ", ".join(f"{n} {status}" for status, n in Counter(r["status"] for r in results).items())
    walls = [r["seconds"] for r in results]
    text = f"{label}: {statuses}; wall time mean {fmean(walls):.2f} s, longest {max(walls):.2f} s"
    complete = [r for r in results if r["status"] == "complete"]
    if steps := [r["counts"]["steps"] / r["seconds"] for r in complete if "steps" in r["counts"]]:
        text += f"; {fmean(steps):,.0f} steps/s"
    if complete and complete[0]["objective"] == "vehicles":
        text += _fleet_record(complete)
    elif complete and complete[0].get("best_cost", 0) is None:
        text += f"; mean cost {fmean(r['cost'] for r in complete):.2f}"
    return text


def _fleet_record(complete: list[Result]) -> str:
    seeds = len({r["seed"] for r in complete})
    used = sum(r["vehicles"] for r in complete) / seeds
    if complete[0]["best_vehicles"] is None:
        return f"; {used:g} vehicles in all"
    best = sum(r["best_vehicles"] for r in complete) / seeds
    text = f"; {used:g} vehicles in all (best known {best:g}, {100 * (used / best - 1):+.1f}%)"
    if gaps := [r["gap"] for r in complete if r["vehicles"] == r["best_vehicles"]]:
        text += f"; where the count is equal ({len(gaps)} runs), "
        text += f"gap mean {fmean(gaps):.3f}%, worst {max(gaps):.3f}%"
    return text


def _duel(rows: list[Row], ours: str, theirs: str) -> str:
    ranks = [(_rank(row[ours]), _rank(row[theirs])) for row in rows]
    better, worse = sum(a < b for a, b in ranks), sum(a > b for a, b in ranks)
    text = f"{ours} against {theirs}: {better} better, {len(rows) - better - worse} equal, {worse} worse"
    leads = [
        row[theirs]["gap"] - row[ours]["gap"] for row in rows if "gap" in row[ours] and "gap" in row[theirs]
    ]
    if len(leads) > 1:
        text += f"; ahead by {fmean(leads):.3f} points, standard error {stdev(leads) / len(leads) ** 0.5:.3f}"
    return text


def _rank(result: Result) -> tuple[int, int, float]:
    if result["status"] != "complete":
        return 1, 0, 0.0
    return 0, result["vehicles"] if result["objective"] == "vehicles" else 0, round(result["cost"], 4)


def main(path: str) -> None:
    races: dict[tuple[str, str], dict[tuple[str, int], Row]] = defaultdict(lambda: defaultdict(dict))
    for text in Path(path).read_text().splitlines():
        result = json.loads(text)
        races[result["race"], result["set"]][result["instance"], result["seed"]][result["solver"]] = result
    for (started, name), race in races.items():
        rows = list(race.values())
        labels = list(rows[0])
        print(f"\n{name}, {started}", header(labels), *(line(row, labels) for row in rows), sep="\n")
        print("\n" + summary(rows, labels))


if __name__ == "__main__":
    main(sys.argv[1])
