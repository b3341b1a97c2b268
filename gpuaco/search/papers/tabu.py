"""The tabu search's greedy start, neighbourhoods and tabu list."""

from __future__ import annotations

from gpuaco.core.legs import distance, travel_time
from gpuaco.core.rules.traffic import drive
from gpuaco.core.rules.windows import first_leave
from gpuaco.native.marks import compiled, f64, greater, inlined, lesser
from gpuaco.native.structs import F64, I32, Ptr
from gpuaco.packed.layout import Instance
from gpuaco.search.papers.layout import (
    NO_MOVE,
    ON_TIME,
    REALLOCATION,
    REVERSAL,
    REVERSE_FIRST,
    SWAP,
    TABU_SIZE,
    Move,
    Workspace,
)
from gpuaco.search.papers.moves import gains, make, set_move
from gpuaco.search.papers.solution import labels_of, offer_vehicles, pick, size_of

_MOST_REFUSALS = 200


@compiled
def is_tabu(workspace: Workspace, source: int, target: int) -> bool:
    for k in range(lesser(workspace.tabu_count, TABU_SIZE)):
        entry = workspace.tabu_list[k]
        if entry.until > workspace.progress and entry.source == source and entry.target == target:
            return True
    return False


@compiled
def restores_tabu_leg(p: Instance, workspace: Workspace, move: Move) -> bool:
    """Whether a segment would arrive behind a stop that it has lately left. `trial` holds the new routes."""
    if (move.k < move.l or move.a == move.b) and is_tabu(
        workspace, labels_of(workspace, move.a)[move.i].place, p.customers[workspace.trial[move.i]].place
    ):
        return True
    if move.a == move.b or move.i == move.j:
        return False
    return is_tabu(
        workspace,
        labels_of(workspace, move.b)[move.k].place,
        p.customers[workspace.trial[p.customer_count + move.k]].place,
    )


@compiled
def make_tabu(workspace: Workspace, route: int, same: int, tenure: int) -> None:
    entry, labels = workspace.tabu_list[workspace.tabu_count & (TABU_SIZE - 1)], labels_of(workspace, route)
    entry.source, entry.target, entry.until = (
        labels[same].place,
        labels[same + 1].place,
        workspace.progress + 1 + tenure,
    )
    workspace.tabu_count += 1


@compiled
def consider(p: Instance, workspace: Workspace, move: Move) -> None:
    """Keeps the move if it is the best so far and allowed. Beating the record overrides the tabu list."""
    if not gains(p, workspace, move, workspace.moves[1].change) or move.change == 0.0:
        return
    if workspace.value + move.change < workspace.record or not restores_tabu_leg(p, workspace, move):
        workspace.moves[1] = move


@compiled
def take(p: Instance, workspace: Workspace, tenure: int) -> None:
    """Makes the best move so far, if there is one. `progress` is the iteration."""
    move = workspace.moves[1]
    if move.change < NO_MOVE:
        if tenure > 0 and move.i < move.j:
            make_tabu(workspace, move.a, move.i, tenure)
        if tenure > 0 and move.k < move.l and move.a != move.b:
            make_tabu(workspace, move.b, move.k, tenure)
        make(p, workspace, move)
        offer_vehicles(p, workspace)
    move.change = NO_MOVE


@inlined
def consider_on_time(p: Instance, workspace: Workspace, a: int, i: int) -> None:
    """Tries a customer's on-time positions in the first route, from a random one, that has any and room."""
    customer, first = workspace.stops[workspace.starts[a] + i], pick(workspace, workspace.routes)
    stop, preferred, found = p.customers[customer], p.preferences[customer], False
    for turn in range(workspace.routes):
        b = (first + turn) % workspace.routes
        labels, size = labels_of(workspace, b), size_of(workspace, b)
        if b != a and labels[size].room >= stop.demand:
            for k in range(size + 1):
                arrival = drive(p, labels[k].leave, travel_time(p, labels[k].place, stop.place))
                if preferred.open <= greater(arrival, stop.open) <= lesser(preferred.close, stop.close):
                    consider(p, workspace, set_move(workspace.moves[0], a, i, i + 1, b, k, k, 0))
                    found = True
            workspace.effort -= size
            if found:
                return


@compiled
def sample(p: Instance, workspace: Workspace, neighbourhood: int) -> None:
    """Considers one random move."""
    at, move = pick(workspace, p.customer_count), workspace.moves[0]
    a = workspace.route_of[workspace.stops[at]]
    i = at - workspace.starts[a]
    if neighbourhood == ON_TIME:
        consider_on_time(p, workspace, a, i)
    elif neighbourhood == REALLOCATION:
        served = workspace.starts[workspace.routes]
        at = pick(workspace, served + workspace.routes)
        b = workspace.route_of[workspace.stops[at]] if at < served else at - served
        k = at + 1 - workspace.starts[b] if at < served else 0
        if a != b:
            consider(p, workspace, set_move(move, a, i, i + 1, b, k, k, 0))
    else:
        at = (
            pick(workspace, p.customer_count)
            if neighbourhood == SWAP
            else workspace.starts[a] + pick(workspace, size_of(workspace, a))
        )
        b = workspace.route_of[workspace.stops[at]]
        k = at - workspace.starts[b]
        if a == b:
            if i == k or a == workspace.routes:
                return
            i, k = lesser(i, k), greater(i, k)
        if neighbourhood == REVERSAL:
            consider(p, workspace, set_move(move, a, i, k + 1, a, k + 1, k + 1, REVERSE_FIRST))
        else:
            consider(p, workspace, set_move(move, a, i, i + 1, b, k, k + 1, 0))


@inlined
def next_customer(p: Instance, workspace: Workspace, widths: Ptr[F64], place: int, room: int) -> int:
    """The left-out customer of least distance times width that this route has not refused, or -1."""
    chosen, least = -1, NO_MOVE
    for at in range(workspace.starts[workspace.routes], p.customer_count):
        customer = workspace.stops[at]
        if workspace.refused_by[customer] <= workspace.progress and p.customers[customer].demand <= room:
            key = f64(distance(p, place, p.customers[customer].place) + 1) * widths[customer]
            if key < least:
                chosen, least = at, key
    workspace.effort -= p.customer_count
    return chosen


@compiled
def keeps_windows(p: Instance, vehicle_type: int, stops: Ptr[I32], count: int) -> bool:
    """Whether a vehicle that waited for each preferred window would be in time for all of them."""
    place, time = p.vehicle_types[vehicle_type].start, first_leave(p.vehicle_types[vehicle_type])
    for k in range(count):
        stop, preferred = p.customers[stops[k]], p.preferences[stops[k]]
        time = greater(drive(p, time, travel_time(p, place, stop.place)), greater(stop.open, preferred.open))
        if time > preferred.close:
            return False
        place, time = stop.place, time + stop.service
    return True


@compiled
def fill_routes(p: Instance, workspace: Workspace, widths: Ptr[F64]) -> bool:
    """The greedy start, at route `progress`. A new route takes the vehicle that suits its first stop."""
    while workspace.effort > 0:
        route = workspace.progress
        if route >= workspace.routes:
            return True
        size = size_of(workspace, route)
        place = workspace.last_place if size > 0 else labels_of(workspace, route)[0].place
        at = next_customer(
            p, workspace, widths, place, labels_of(workspace, route)[size].room if size > 0 else 1 << 62
        )
        if at < 0 or (size > 0 and workspace.attempts > _MOST_REFUSALS):
            if size == 0:
                return True
            workspace.progress, workspace.attempts = route + 1, 0
            continue
        customer, i = workspace.stops[at], at - workspace.starts[workspace.routes]
        for b in range(route, route + 1 if size > 0 else workspace.routes):
            for k in range(size + 1):
                move = set_move(workspace.moves[0], workspace.routes, i, i + 1, b, size - k, size - k, 0)
                if gains(p, workspace, move, workspace.moves[1].change) and (
                    size == 0
                    or keeps_windows(
                        p, workspace.vehicle_types[b], workspace.trial + p.customer_count, size + 1
                    )
                ):
                    workspace.moves[1] = move
        workspace.refused_by[customer], workspace.attempts = route + 1, workspace.attempts + 1
        if workspace.moves[1].change < NO_MOVE:
            workspace.last_place, workspace.attempts = p.customers[customer].place, 0
            take(p, workspace, 0)
    return False
