"""What every report says about a plan as a whole."""

from __future__ import annotations

from functools import partial

from gpuaco.model.plan import Breakdown, PricedPlan, Route
from gpuaco.model.problem import Problem
from gpuaco.report.itinerary import vehicle_of
from gpuaco.report.text import amount, brief, count

Facts = list[tuple[str, str]]

_ROUNDING = {
    "exact": "exact (distances are not rounded)",
    "dimacs": "dimacs (distances are cut to one decimal)",
    "nearest": "nearest (distances are rounded to whole numbers)",
}
_STOPPED = {"time": "at the time limit", "iterations": "at the iteration limit", "interrupted": "by Ctrl-C"}


def title(plan: PricedPlan) -> str:
    return plan.problem.name or "Route plan"


def status(plan: PricedPlan) -> str:
    if not plan.unserved:
        return "complete"
    if plan.status == "complete":
        return f"complete, {count(len(plan.unserved), 'optional customer')} left out"
    return f"partial, {count(len(plan.unserved), 'customer')} unserved"


def figures(plan: PricedPlan) -> Facts:
    problem = plan.problem
    stops = [stop for route in plan.routes for stop in route.stops]
    shown = [
        ("Cost", amount(plan.cost)),
        ("Distance", distance(problem, plan.distance)),
        ("Vehicles", f"{len(plan.routes):,}"),
        ("Served", f"{len(stops):,} of {len(stops) + len(plan.unserved):,}"),
    ]
    if problem.timing.travel_variance or problem.timing.service_variance:
        if chances := [stop.on_time for stop in stops if stop.on_time is not None]:
            shown.append(("On time", f"{sum(chances) / len(chances):.1%}"))
    elif any(customer.preferred for customer in problem.customers):
        shown.append(("Late stops", f"{sum(stop.late > 0 for stop in stops):,}"))
    return shown + _day_figures(plan)


def _day_figures(plan: PricedPlan) -> Facts:
    problem, routes, shown = plan.problem, plan.routes, []
    if "reload_depots" in problem.rich_rules:
        shown.append(("Reloads", f"{sum(len(route.reloads) for route in routes):,}"))
    if "breaks" in problem.rich_rules:
        shown.append(("Breaks", f"{sum(len(route.breaks) for route in routes):,}"))
    if "overtime" in problem.rich_rules:
        shown.append(("Overtime", length(problem, sum(overtime(problem, route) for route in routes))))
    if problem.balance is not None and routes:
        by = problem.balance.by
        values = [len(route.stops) if by == "stops" else getattr(route, by) for route in routes]
        write = {"duration": partial(length, problem), "distance": partial(distance, problem)}.get(by, str)
        shown.append((f"Route {by}", f"{write(min(values))} to {write(max(values))}"))
    return shown


def overtime(problem: Problem, route: Route) -> float:
    after = vehicle_of(problem, route).overtime_after
    return 0.0 if after is None else max(route.duration - after, 0.0)


def break_time(problem: Problem, route: Route) -> float:
    taken = {pause.id for pause in route.breaks}
    return sum(pause.duration for pause in vehicle_of(problem, route).breaks if pause.id in taken) + 0.0


def length(problem: Problem, value: float, *, short: bool = False) -> str:
    """A length of time: in hours and minutes where the problem's times are minutes."""
    if problem.clock.kind == "number" and not in_km(problem):
        return brief(value)
    hours, minutes = divmod(round(value), 60)
    if short:
        return f"{hours}:{minutes:02}"
    return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"


def sequence(route: Route, most: int | None = None) -> str:
    """The first customers of a route in order, with its reloads and breaks in brackets."""
    events = [(reload.after, reload.start, f"[reload {reload.depot}]") for reload in route.reloads]
    events += [(pause.after, pause.start, f"[{pause.id}]") for pause in route.breaks]
    names, cut = [stop.id for stop in route.stops[:most]], most is not None and len(route.stops) > most
    for after, _, text in sorted(events, reverse=True):
        if not cut or after < len(names):
            names.insert(after, text)
    return " > ".join(names) + " …" * cut


def facts(plan: PricedPlan) -> Facts:
    """Labelled lines on the problem, and on how the plan was found."""
    return [*problem_facts(plan.problem), *_travel_facts(plan.problem), *run_facts(plan), *_changes(plan)]


def _changes(plan: PricedPlan) -> Facts:
    """For a plan from `replan`, when it was made and what differs for each driver."""
    if not hasattr(plan, "at"):
        return []
    lines = [("Change", str(change)) for change in getattr(plan, "changes", ()) if change.changed]
    return [("Replanned", f"at {plan.problem.clock.format(plan.at)}"), *lines]


def news(plan: PricedPlan) -> dict[int, str]:
    """For a plan from `replan`, a line for the driver of each route, by the route's index."""
    when = dict(_changes(plan)).get("Replanned")
    return {
        change.route: f"Replanned {when}: {change.message}"
        for change in getattr(plan, "changes", ())
        if change.route is not None
    }


def run_facts(plan: PricedPlan) -> Facts:
    shown = []
    if run := plan.run:
        where = f"{run.backend}, {count(run.threads, 'thread')}" if run.backend == "cpu" else run.backend
        shown.append(("Back end", f"{where}: {run.backend_reason}" if run.backend_reason else where))
        search = (
            f"{run.algorithm}, seed {run.seed}, {count(run.iterations, 'iteration')} in {run.seconds:.2f} s"
        )
        shown.append(("Search", f"{search}, stopped {_STOPPED.get(run.stopped, 'by itself')}"))
    return shown


def problem_facts(problem: Problem) -> Facts:
    sizes = [
        count(len(problem.customers), "customer"),
        *([count(len(problem.shipments), "shipment")] if problem.shipments else []),
        *(
            [count(len(problem.groups), "group") + " of alternatives"]
            if "group" in problem.rich_rules
            else []
        ),
        count(len(problem.depots), "depot"),
        count(len(problem.vehicle_types), "vehicle type"),
    ]
    travel = problem.travel
    rounding = f"{travel.rounding} (matrices are used as given)" if has_matrix(problem) else None
    shown = [("Problem", ", ".join(sizes)), ("Rounding", rounding or _ROUNDING[travel.rounding])]
    if problem.objective == "vehicles":
        shown.append(("Objective", "fewest vehicles, then least cost"))
    return shown


def _travel_facts(problem: Problem) -> Facts:
    if problem.travel._streets is not None:
        source = "an OSRM server" + " for each profile" * ("profile" in problem.rich_rules)
        return [("Travel", f"by road, from {source}" + "; times are in minutes" * in_km(problem))]
    if has_matrix(problem) or not problem.geographic:
        return []
    travel = problem.travel
    detour = f" times {brief(travel.detour)}" if travel.detour != 1 else ""
    speeds = sorted({problem.travel_of(v).speed_kmh * v.speed_factor for v in problem.vehicle_types})
    pace = " to ".join(map(brief, dict.fromkeys((speeds[0], speeds[-1]))))
    return [("Travel", f"great-circle km{detour} at {pace} km/h; times are in minutes")]


def costs(breakdown: Breakdown) -> list[tuple[str, float]]:
    """The parts of a cost that are not zero."""
    parts = {
        "Vehicles": breakdown.fixed,
        "Distance": breakdown.distance,
        "Time": breakdown.duration,
        "Earliness": breakdown.early,
        "Lateness": breakdown.late,
        "Overtime": breakdown.overtime,
        "Balance": breakdown.balance,
        "Left out": breakdown.prizes,
    }
    return [(name, value) for name, value in parts.items() if value]


def cost(total: float, breakdown: Breakdown) -> str:
    """A cost, with its parts if it has several."""
    parts = [f"{name.lower()} {amount(value)}" for name, value in costs(breakdown)]
    return amount(total) + (f" ({', '.join(parts)})" if len(parts) > 1 else "")


def has_matrix(problem: Problem) -> bool:
    return problem.travel.distances is not None or problem.travel.durations is not None


def distance(problem: Problem, value: float) -> str:
    return amount(value) + (" km" if in_km(problem) else "")


def in_km(problem: Problem) -> bool:
    if (streets := problem.travel._streets) is not None:
        return streets.in_km
    return problem.geographic and not has_matrix(problem)


def load(problem: Problem, route: Route) -> str:
    """The most that is aboard of each load, beside the vehicle's capacity for it."""
    capacity = vehicle_of(problem, route).capacity
    limits = capacity or (float("inf"),) * len(route.load)
    return ", ".join(
        brief(carried) + (f"/{brief(limit)}" if limit < float("inf") else "")
        for carried, limit in zip(route.load, limits, strict=True)
    )


def convergence(plan: PricedPlan) -> list[tuple[float, float]]:
    """(seconds, best cost) through the run. It omits plans that served fewer customers than the last."""
    if plan.run is None or not plan.run.history:
        return []
    history = plan.run.history
    curve = [(best.seconds, best.cost) for best in history if best.unserved <= history[-1].unserved]
    changes = [point for k, point in enumerate(curve) if k == 0 or point[1] != curve[k - 1][1]]
    return [*changes, (max(plan.run.seconds, curve[-1][0]), curve[-1][1])]
