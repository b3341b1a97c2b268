"""Race solvers on a benchmark set, at the same time on a core each, by an outside clock.

A solver is written NAME[@SECONDS][:KEY=VALUE]..., so `gpuaco,ortools@20` gives OR-Tools longer, and
`gpuaco,gpuaco:threads=2` or `gpuaco,gpuaco:algorithm=acs` races two settings. `gpuaco@vroom,vroom@inf`
lets VROOM finish, and gives gpuaco the time that it took. Every plan is priced again by gpuaco.evaluate.
Reading the file and building a peer's model are off the clock.
"""

from __future__ import annotations

import argparse
import dataclasses
import datetime
import json
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import gpuaco
from benchmarks import standings
from benchmarks.runners import Entrant, Failure, Finish, Runner, allowed_cores, heats, run_heat
from benchmarks.saved import Saved
from benchmarks.sets import SETS, Entry, entries
from benchmarks.solvers import NAMES, Tour
from benchmarks.standings import Result, Row
from gpuaco.model.problem import Problem


def price(problem: Problem, tours: list[Tour]) -> Result:
    evaluation = gpuaco.evaluate(problem, [_route(problem, *tour) for tour in tours])
    missing = sum(violation.kind == "missing" for violation in evaluation.violations)
    result: Result = {"status": "complete", "cost": evaluation.cost, "vehicles": evaluation.vehicles}
    if missing:
        result |= {"status": "partial", "cause": f"{missing} customers unserved"}
    elif not evaluation.feasible:
        result |= {"status": "infeasible", "cause": str(evaluation.violations[0])}
    return result


def _route(problem: Problem, kind: int, visits: list[int]) -> dict[str, Any]:
    stops: list[str] = []
    reloads = []
    for visit in visits:
        if visit < 0:
            reloads.append({"after": len(stops), "depot": problem.depots[~visit].id})
        else:
            stops.append(problem.customers[visit].id)
    return {"vehicle_type": problem.vehicle_types[kind].id, "stops": stops, "reloads": reloads}


def describe(entry: Entry) -> Result:
    """What two results must share to be compared."""
    return {
        "instance": entry.name,
        "class": entry.group,
        "rounding": entry.instance.rounding,
        "objective": entry.instance.objective,
        "late_cost": entry.instance.late_cost,
        "free_fleet": entry.instance.free_fleet,
    }


def judge(entry: Entry, problem: Problem, finish: Finish, time_limit: float) -> Result:
    result = describe(entry) | {
        "best_cost": None if math.isnan(entry.best_cost) else entry.best_cost,
        "best_vehicles": entry.best_vehicles,
        "solver": finish.entrant.label,
        "time_limit": None if time_limit == math.inf else time_limit,
        "cores": finish.cores,
        "seconds": finish.seconds,
    }
    if isinstance(finish.outcome, Failure):
        return result | {"status": finish.outcome.status, "cause": finish.outcome.cause}
    result |= price(problem, finish.outcome.tours)
    return result | {"counts": finish.outcome.counts, "trace": finish.outcome.trace}


def race(
    field: list[Entry], entrants: list[Entrant], seeds: list[int], saved: Saved | None = None
) -> Iterator[Row]:
    runners = [Runner(entrant) for entrant in entrants]
    stages = [
        [runner for runner in runners if bool(runner.entrant.paced_by) == late] for late in (False, True)
    ]
    try:
        for number, entry in enumerate(field):
            problem = entry.instance.read()
            for turn, seed in enumerate(seeds, number):
                results = saved.row(describe(entry), seed) if saved else {}
                for stage in stages:
                    for runner in stage:
                        runner.seconds = _time_limit(runner.entrant, results)
                    limits = {runner.entrant.label: runner.seconds for runner in stage}
                    for heat in heats([runner.entrant.threads for runner in stage], allowed_cores(), turn):
                        for finish in run_heat({stage[i]: heat[i] for i in heat}, entry.instance, seed):
                            label = finish.entrant.label
                            results[label] = judge(entry, problem, finish, limits[label]) | {"seed": seed}
                yield standings.with_gaps({e.label: results.pop(e.label) for e in entrants} | results)
    finally:
        for runner in runners:
            runner.close()


def _time_limit(entrant: Entrant, results: Row) -> float:
    """A solver that takes another's time has `--seconds` where the other did not run."""
    pace = [result["seconds"] for label, result in results.items() if _solver(label) == entrant.paced_by]
    return pace[0] if pace and pace[0] else entrant.seconds


def _solver(label: str) -> str:
    return re.split("[@:]", label)[0]


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.race", description=__doc__)
    add = parser.add_argument
    add("set", choices=SETS)
    add("--seconds", type=float, required=True, help="time limit of each run")
    add("--solvers", default="gpuaco,pyvrp", help=f"comma-separated, from {', '.join(NAMES)}")
    add("--seeds", nargs="+", default=["0"])
    add("--only", nargs="+", default=[], help="names of instances or classes")
    add("--threads", type=int, default=1, help="for the solvers that can use several")
    add("--objective", choices=["cost", "vehicles"], help="by default, that of the set's best known values")
    add("--free-fleet", action="store_true", help="lift the files' limits on the number of vehicles")
    add(
        "--soft",
        type=float,
        nargs="?",
        const=1.0,
        metavar="LATE_COST",
        help="make windows soft; gaps are still to the best known plan with hard windows",
    )
    add("--json", type=Path, help="append each result to this file, as one line of JSON")
    add("--join", type=Path, help="add the other solvers' results that --json saved in this file")
    add("--data", type=Path, default=Path("../shared/data"))
    return parser


def main(argv: list[str] | None = None) -> int:
    parser = _parser()
    args = parser.parse_args(argv)
    labels = args.solvers.split(",")
    try:
        seeds = [int(seed) for seed in ",".join(args.seeds).split(",")]
        only = [name for names in args.only for name in names.split(",")]
        field = entries(args.set, args.data, only, args.objective, args.soft)
        entrants = [Entrant.parse(label, args.seconds, args.threads) for label in labels]
        saved = Saved.read(args.join, args.set, labels) if args.join else None
    except (ValueError, OSError) as error:
        parser.error(str(error))
    if args.free_fleet:
        field = [
            dataclasses.replace(e, instance=dataclasses.replace(e.instance, free_fleet=True)) for e in field
        ]
    pacers = [e.solver for e in entrants if not e.paced_by] + list(
        map(_solver, saved.labels if saved else ())
    )
    if unpaced := [e for e in entrants if e.paced_by and e.paced_by not in pacers]:
        parser.error(
            f"{unpaced[0].label} needs {unpaced[0].paced_by} among --solvers or in the file of --join"
        )
    if len(set(labels)) < len(labels):
        parser.error("a solver is listed twice")
    if not all(0 < entrant.threads <= len(allowed_cores()) for entrant in entrants):
        parser.error(f"threads must be from 1 to the {len(allowed_cores())} cores allowed")
    stamp = {"race": datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds"), "set": args.set}
    rows = []
    labels += saved.labels if saved else []
    print(standings.header(labels), flush=True)
    try:
        for row in race(field, entrants, seeds, saved):
            rows.append(row)
            _publish(row, stamp, args.json)
    except KeyboardInterrupt:
        print("Interrupted.")
    if rows:
        print("\n" + standings.summary(rows, labels))
    failed = any(result["status"] == "failed" for row in rows for result in row.values())
    return int(failed or len(rows) < len(field) * len(seeds))


def _publish(row: Row, stamp: Result, path: Path | None) -> None:
    causes = [f"    {label}: {result['cause']}" for label, result in row.items() if "cause" in result]
    print(standings.line(row, list(row)), *causes, sep="\n", flush=True)
    if path:
        with path.open("a") as file:
            file.write("".join(json.dumps(result | stamp) + "\n" for result in row.values()))


if __name__ == "__main__":
    raise SystemExit(main())
