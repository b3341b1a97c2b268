"""gpuaco check"""

from typer import Exit

from gpuaco.cli import display, terminal
from gpuaco.cli.options import AsJson, PlanFile, ProblemFile, ProblemOptions
from gpuaco.cli.status import Status
from gpuaco.report.text import count


def check(file: ProblemFile, plan: PlanFile, *, as_json: AsJson = False, reading: ProblemOptions) -> None:
    """Price a plan from anywhere, and list every hard rule that it breaks."""
    from gpuaco.formats import read_plan
    from gpuaco.formats.files import blame
    from gpuaco.model.evaluate import evaluate
    from gpuaco.report import summary

    problem, notes = reading.load(file)
    routes = read_plan(plan, problem)
    with blame(str(plan)):
        checked = evaluate(problem, routes)
    if as_json:
        terminal.out_json(checked.to_dict() | {"rounding": problem.travel.rounding})
    else:
        display.table(["Rule", "Violation"], [[broken.kind, str(broken)] for broken in checked.violations])
        verdict = "feasible" if checked.feasible else count(len(checked.violations), "violation")
        terminal.out(f"{plan}: {verdict}", bold=True, fg="green" if checked.feasible else "red")
        served = len({stop.id for route in checked.routes for stop in route.stops})
        figures = [
            ("Cost", summary.cost(checked.cost, checked.breakdown)),
            ("Distance", summary.distance(problem, checked.distance)),
            ("Vehicles", f"{checked.vehicles:,}"),
            ("Served", f"{served:,} of {served + len(checked.unserved):,}"),
        ]
        if made := [
            stop.id for r in checked.routes for stop in r.stops if stop.id not in problem.customer_index
        ]:
            figures.append(
                ("Cancelled", f"{count(len(made), 'stop')} made before replanning: {', '.join(made)}")
            )
        display.facts([*figures, *summary.problem_facts(problem), *notes])
    raise Exit(Status.DONE if checked.feasible else Status.INCOMPLETE)
