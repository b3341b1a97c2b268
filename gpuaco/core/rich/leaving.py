"""Chooses when a rich route departs."""

from __future__ import annotations

from gpuaco.core.rich.breaks import BREAKS
from gpuaco.core.rich.insertion import release_after
from gpuaco.core.rich.timetable import walk_route
from gpuaco.core.rules.wages import charge_for_duration
from gpuaco.native.marks import compiled, greater, inlined, lesser, local, out_of_line
from gpuaco.native.structs import Ptr
from gpuaco.packed.layout import NEVER, Instance, State
from gpuaco.packed.layout_rich import Insertion, Timetable

MOST_JUMPS = 8
COARSE_GRID_BITS = 3
REFINEMENTS = 10


@inlined
def table_excess(table: Timetable) -> int:
    return table.time_warp + table.overrun


@inlined
def table_cost(table: Timetable) -> int:
    return table.wages + table.late + table.early


@inlined
def is_better_table(one: Timetable, other: Timetable) -> bool:
    if table_excess(one) != table_excess(other):
        return table_excess(one) < table_excess(other)
    return table_cost(one) < table_cost(other)


@inlined
def earliest_departure(p: Instance, state: State, way: Insertion, table: Timetable) -> int:
    """With a `via`, it is the loading call that waits for the goods."""
    vehicle = p.vehicle_types[table.vehicle_type]
    if p.shifts[table.vehicle_type].has_via != 0:
        return vehicle.first_departure
    return lesser(
        greater(vehicle.first_departure, release_after(p, state, way, way.head)), vehicle.last_departure
    )


@compiled
def sweep_departures(
    p: Instance, state: State, way: Insertion, tables: Ptr[Timetable], departure: int
) -> None:
    """Tries this departure put off for as long as that only takes waiting away, and keeps the better table.

    If waiting remains, it jumps to the first departure that misses some window or break, since the next
    window or another leg may suit the route better.
    """
    trials = local(Timetable)
    trial = trials[0]
    trial.vehicle_type, trial.broken = tables[0].vehicle_type, tables[0].broken
    for _ in range(MOST_JUMPS):
        walk_route(p, state, way, trial, departure, table_excess(tables[0]))
        push, wanted = trial.push, greater(trial.waited, trial.wish)
        delay = lesser(wanted, push if trial.overrun > 0 else lesser(push, trial.free_push))
        if is_better_table(trial, tables[0]):
            tables[0] = trial
        if not p.free_departure or trial.time_warp > table_excess(tables[0]):
            return
        if delay > 0:
            if p.has_fees or p.variable_times or p.ride_count > 0:
                walk_route(p, state, way, trial, departure + delay, table_excess(tables[0]))
            else:
                trial.departure += delay
                trial.lasts -= delay
                trial.waited -= delay
                charge_for_duration(p, trial)
            if not is_better_table(tables[0], trial):
                tables[0] = trial
        departure += push + 1
        is_last = departure > p.vehicle_types[trial.vehicle_type].last_departure
        if is_last or not p.has_jumps or wanted <= push or trial.time_warp > 0:
            return


@out_of_line
@compiled
def time_route(p: Instance, state: State, way: Insertion, tables: Ptr[Timetable]) -> None:
    """Fills a table whose `vehicle_type` and `broken` are set, from a good departure.

    That is the best one unless there are fees, variances or traffic, which `search_departures` allows for.
    """
    table = tables[0]
    shift, earliest = p.shifts[table.vehicle_type], earliest_departure(p, state, way, table)
    table.time_warp, table.overrun = NEVER, 0
    sweep_departures(p, state, way, tables, earliest)
    if BREAKS:
        for k in range(shift.first_break, shift.break_end):
            excused = p.breaks[k].excused_from
            may_gain = table_excess(table) > 0 or table_cost(table) > 0
            if may_gain and earliest < excused <= p.vehicle_types[table.vehicle_type].last_departure:
                sweep_departures(p, state, way, tables, excused)


@compiled
def search_departures(p: Instance, state: State, way: Insertion, tables: Ptr[Timetable]) -> None:
    """Improves on a table by a grid of departures, and then by halving the spacing around the best."""
    trials = local(Timetable)
    table = tables[0]
    trial, earliest = trials[0], earliest_departure(p, state, way, table)
    trial.vehicle_type, trial.broken = table.vehicle_type, table.broken
    latest = lesser(p.vehicle_types[table.vehicle_type].last_departure, p.last_event)
    latest = greater(lesser(latest, p.customers[state.arcs[way.head].next].close), earliest)
    spacing, centre, points = (latest - earliest) >> COARSE_GRID_BITS, earliest, 1 << COARSE_GRID_BITS
    for k in range(points + 2 * REFINEMENTS if spacing > 0 else 0):
        if k < points:
            departure = earliest + (k + 1) * spacing
        elif k & 1:
            departure = centre + spacing
        else:
            centre, spacing = table.departure, (spacing + 1) >> 1
            departure = centre - spacing
        if earliest <= departure <= latest:
            walk_route(p, state, way, trial, departure, table_excess(table))
            if is_better_table(trial, table):
                tables[0] = trial
