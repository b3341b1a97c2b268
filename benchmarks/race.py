"""Race solvers on a benchmark set, at the same time on a core each, by an outside clock.

A solver is written NAME[@SECONDS][:KEY=VALUE]..., so `gpuaco,ortools@20` gives OR-Tools longer, and
`gpuaco,gpuaco:threads=2` or `gpuaco,gpuaco:algorithm=acs` races two settings. Every plan is priced again by
gpuaco.evaluate. Reading the file and building a peer's model are off the clock.
"""

from __future__ import annotations

import argparse
import datetime
import json
from collections.abc import Iterator
from pathlib import Path

import gpuaco
from benchmarks import standings
from benchmarks.runners import Entrant, Failure, Finish, Runner, allowed_cores, heats, run_heat
from benchmarks.sets import SETS, Entry, entries
from benchmarks.solvers import NAMES, Tour
from benchmarks.standings import Result, Row
from gpuaco.model.problem import Problem


def price(problem: Problem, tours: list[Tour]) -> Result:
    routes = [
        {
            "vehicle_type": problem.vehicle_types[kind].id,
            "stops": [{"id": problem.customers[index].id} for index in customers],
        }
        for kind, customers in tours
    ]
    evaluation = gpuaco.evaluate(problem, routes)
    served = {index for _, customers in tours for index in customers}
    missing = sum(c.prize is None and index not in served for index, c in enumerate(problem.customers))
    result: Result = {"status": "complete", "cost": evaluation.cost, "vehicles": evaluation.vehicles}
    if missing:
        result |= {"status": "partial", "cause": f"{missing} customers unserved"}
    elif not evaluation.feasible:
        result |= {"status": "infeasible", "cause": str(evaluation.violations[0])}
    return result


def judge(entry: Entry, problem: Problem, finish: Finish) -> Result:
    result = {
        "instance": entry.name,
        "class": entry.group,
        "rounding": entry.instance.rounding,
        "objective": entry.instance.objective,
        "late_cost": entry.instance.late_cost,
        "best_cost": entry.best_cost,
        "best_vehicles": entry.best_vehicles,
        "solver": finish.entrant.label,
        "time_limit": finish.entrant.seconds,
        "cores": finish.cores,
        "seconds": finish.seconds,
    }
    if isinstance(finish.outcome, Failure):
        return result | {"status": finish.outcome.status, "cause": finish.outcome.cause}
    result |= price(problem, finish.outcome.tours)
    if result["status"] == "complete":
        result["gap"] = 100 * (result["cost"] / entry.best_cost - 1)
    return result | {"counts": finish.outcome.counts, "trace": finish.outcome.trace}


def race(field: list[Entry], entrants: list[Entrant], seeds: list[int]) -> Iterator[Row]:
    runners = [Runner(entrant) for entrant in entrants]
    threads = [entrant.threads for entrant in entrants]
    try:
        for number, entry in enumerate(field):
            problem = entry.instance.read()
            for turn, seed in enumerate(seeds, number):
                results = {}
                for heat in heats(threads, allowed_cores(), turn):
                    for finish in run_heat({runners[i]: heat[i] for i in heat}, entry.instance, seed):
                        results[finish.entrant.label] = judge(entry, problem, finish) | {"seed": seed}
                yield {entrant.label: results[entrant.label] for entrant in entrants}
    finally:
        for runner in runners:
            runner.close()


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.race", description=__doc__)
    add = parser.add_argument
    add("set", choices=SETS)
    add("--seconds", type=float, required=True, help="time limit of each run")
    add("--solvers", default="gpuaco,pyvrp", help=f"comma-separated, from {', '.join(NAMES)}")
    add("--seeds", nargs="+", default=["0"])
    add("--only", nargs="+", default=[], help="names of instances or classes")
    add("--threads", type=int, default=1, help="for the solvers that can use several")
    add("--objective", choices=["cost", "vehicles"], default="cost")
    add(
        "--soft",
        type=float,
        nargs="?",
        const=1.0,
        metavar="LATE_COST",
        help="make windows soft; gaps are still to the best known plan with hard windows",
    )
    add("--json", type=Path, help="append each result to this file, as one line of JSON")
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
    except ValueError as error:
        parser.error(str(error))
    if len(set(labels)) < len(labels):
        parser.error("a solver is listed twice")
    if not all(0 < entrant.threads <= len(allowed_cores()) for entrant in entrants):
        parser.error(f"threads must be from 1 to the {len(allowed_cores())} cores allowed")
    stamp = {"race": datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds"), "set": args.set}
    rows = []
    print(standings.header(labels), flush=True)
    try:
        for row in race(field, entrants, seeds):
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
            file.write("".join(json.dumps(stamp | result) + "\n" for result in row.values()))


if __name__ == "__main__":
    raise SystemExit(main())
