"""gpuaco simulate"""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from gpuaco.cli import display, terminal
from gpuaco.cli.options import AsJson, PlanFile, ProblemFile, ProblemOptions
from gpuaco.report.text import amount

if TYPE_CHECKING:
    from gpuaco.model.problem import Problem
    from gpuaco.model.simulate import Simulation

RISKIEST = 10


def simulate(
    file: ProblemFile,
    plan: PlanFile,
    *,
    samples: Annotated[int, Option(metavar="N", min=2, help="How many times to drive the plan.")] = 10_000,
    seed: Annotated[int, Option(metavar="N", min=0, help="Seed of the random numbers.")] = 0,
    as_json: AsJson = False,
    reading: ProblemOptions,
) -> None:
    """Replay a plan with random travel and service times, beside the closed form's figures."""
    from gpuaco.formats import read_plan
    from gpuaco.formats.files import blame
    from gpuaco.model.evaluate import evaluate
    from gpuaco.model.simulate import simulate as replay
    from gpuaco.report.summary import problem_facts

    problem, notes = reading.load(file)
    routes = read_plan(plan, problem)
    with blame(str(plan)):
        violations = evaluate(problem, routes).violations
        result = replay(problem, routes, samples=samples, seed=seed)
    if violations:
        terminal.warn(f"{plan} is not feasible, and `gpuaco check` lists why. First: {violations[0]}")
    if not (problem.timing.travel_variance or problem.timing.service_variance):
        terminal.warn(
            "no time is uncertain, so all samples are alike; see --travel-variance and --service-variance"
        )
    if as_json:
        terminal.out_json(result.to_dict() | {"rounding": problem.travel.rounding})
        return
    _show_riskiest(problem, result)
    totals = {"Cost": result.cost, "Earliness": result.early, "Lateness": result.late}
    rows = [[name, *map(amount, (e.mean, e.error, e.closed_form))] for name, e in totals.items()]
    display.table(["", "Simulated", "Standard error", "Closed form"], rows, right={1, 2, 3})
    display.facts([("Samples", f"{result.samples:,}, seed {result.seed}"), *problem_facts(problem), *notes])


def _show_riskiest(problem: "Problem", result: "Simulation") -> None:
    at_risk = sorted(
        (stop for stop in result.stops if stop.on_time.mean < 1), key=lambda stop: stop.on_time.mean
    )
    rows = [
        [
            stop.id,
            str(stop.route + 1),
            problem.clock.format(stop.arrival.mean, seconds=False),
            f"{stop.on_time.mean:.1%}",
            f"{stop.on_time.closed_form:.1%}",
        ]
        for stop in at_risk[:RISKIEST]
    ]
    display.table(["Most often late", "Route", "Arrives", "On time", "Closed form"], rows, right={1, 2, 3, 4})
