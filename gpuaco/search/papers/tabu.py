"""The tabu search's greedy start, neighbourhoods and tabu list."""

from __future__ import annotations

from gpuaco.backends.cpu.legs import distance, drive
from gpuaco.backends.cpu.windows import first_leave
from gpuaco.native.marks import compiled, f64, greater, inlined, lesser
from gpuaco.native.structs import F64, I32, Ptr
from gpuaco.packed.layout import Instance
from gpuaco.search.papers.draft import offer_vehicles, pick, size_of, stages_of
from gpuaco.search.papers.layout import (
    NO_MOVE,
    ON_TIME,
    REALLOCATION,
    REVERSAL,
    TABU_SIZE,
    TURN_FIRST,
    Desk,
    Move,
)
from gpuaco.search.papers.moves import aim, gains, make
from gpuaco.search.papers.pricing import travel_time

_MOST_REFUSALS = 200


@compiled
def is_tabu(desk: Desk, source: int, target: int) -> bool:
    for k in range(lesser(desk.ban_count, TABU_SIZE)):
        entry = desk.bans[k]
        if entry.until > desk.turn and entry.source == source and entry.target == target:
            return True
    return False


@compiled
def restores_tabu_leg(p: Instance, desk: Desk, move: Move) -> bool:
    """Whether a stretch would arrive behind a stop that it has lately left. `trial` holds the new routes."""
    if (move.k < move.l or move.a == move.b) and is_tabu(
        desk, stages_of(desk, move.a)[move.i].place, p.sites[desk.trial[move.i]].place
    ):
        return True
    if move.a == move.b or move.i == move.j:
        return False
    return is_tabu(
        desk, stages_of(desk, move.b)[move.k].place, p.sites[desk.trial[p.customers + move.k]].place
    )


@compiled
def ban(desk: Desk, route: int, same: int, tenure: int) -> None:
    entry, stages = desk.bans[desk.ban_count & (TABU_SIZE - 1)], stages_of(desk, route)
    entry.source, entry.target, entry.until = (
        stages[same].place,
        stages[same + 1].place,
        desk.turn + 1 + tenure,
    )
    desk.ban_count += 1


@compiled
def consider(p: Instance, desk: Desk, move: Move) -> None:
    """Keeps the move if it is the best so far and allowed. Beating the record overrides the tabu list."""
    if not gains(p, desk, move, desk.moves[1].change) or move.change == 0.0:
        return
    if desk.value + move.change < desk.record or not restores_tabu_leg(p, desk, move):
        desk.moves[1] = move


@compiled
def take(p: Instance, desk: Desk, tenure: int) -> None:
    """Makes the best move so far, if there is one. `turn` is the iteration."""
    move = desk.moves[1]
    if move.change < NO_MOVE:
        if tenure > 0 and move.i < move.j:
            ban(desk, move.a, move.i, tenure)
        if tenure > 0 and move.k < move.l and move.a != move.b:
            ban(desk, move.b, move.k, tenure)
        make(p, desk, move)
        offer_vehicles(p, desk)
    move.change = NO_MOVE


@inlined
def consider_on_time(p: Instance, desk: Desk, a: int, i: int) -> None:
    """From a random route on, the first with room for the customer and places within its window."""
    customer, first = desk.stops[desk.starts[a] + i], pick(desk, desk.routes)
    site, wish, found = p.sites[customer], p.preferences[customer], False
    for turn in range(desk.routes):
        b = (first + turn) % desk.routes
        stages, size = stages_of(desk, b), size_of(desk, b)
        if b != a and stages[size].room >= site.demand:
            for k in range(size + 1):
                arrival = drive(p, stages[k].leave, travel_time(p, stages[k].place, site.place))
                if wish.open <= greater(arrival, site.open) <= lesser(wish.close, site.close):
                    consider(p, desk, aim(desk.moves[0], a, i, i + 1, b, k, k, 0))
                    found = True
            desk.effort -= size
            if found:
                return


@compiled
def sample(p: Instance, desk: Desk, neighbourhood: int) -> None:
    """Considers one random move."""
    at, move = pick(desk, p.customers), desk.moves[0]
    a = desk.route_of[desk.stops[at]]
    i = at - desk.starts[a]
    if neighbourhood == ON_TIME:
        consider_on_time(p, desk, a, i)
    elif neighbourhood == REALLOCATION:
        served = desk.starts[desk.routes]
        at = pick(desk, served + desk.routes)
        b = desk.route_of[desk.stops[at]] if at < served else at - served
        k = at + 1 - desk.starts[b] if at < served else 0
        if a != b:
            consider(p, desk, aim(move, a, i, i + 1, b, k, k, 0))
    else:
        at = (
            desk.starts[a] + pick(desk, size_of(desk, a))
            if neighbourhood == REVERSAL
            else pick(desk, p.customers)
        )
        b = desk.route_of[desk.stops[at]]
        k = at - desk.starts[b]
        if a == b:
            if i == k or a == desk.routes:
                return
            i, k = lesser(i, k), greater(i, k)
        if neighbourhood == REVERSAL:
            consider(p, desk, aim(move, a, i, k + 1, a, k + 1, k + 1, TURN_FIRST))
        else:
            consider(p, desk, aim(move, a, i, i + 1, b, k, k + 1, 0))


@inlined
def next_in_line(p: Instance, desk: Desk, widths: Ptr[F64], place: int, room: int) -> int:
    """Of those left out and not yet refused by this route, the one who is near and has a narrow window."""
    chosen, least = -1, NO_MOVE
    for at in range(desk.starts[desk.routes], p.customers):
        customer = desk.stops[at]
        if desk.marks[customer] <= desk.turn and p.sites[customer].demand <= room:
            key = f64(distance(p, place, p.sites[customer].place) + 1) * widths[customer]
            if key < least:
                chosen, least = at, key
    desk.effort -= p.customers
    return chosen


@compiled
def keeps_windows(p: Instance, kind: int, stops: Ptr[I32], count: int) -> bool:
    """Whether a vehicle that waited for each preferred window would be in time for all of them."""
    place, time = p.kinds[kind].start, first_leave(p.kinds[kind])
    for k in range(count):
        site, wish = p.sites[stops[k]], p.preferences[stops[k]]
        time = greater(drive(p, time, travel_time(p, place, site.place)), greater(site.open, wish.open))
        if time > wish.close:
            return False
        place, time = site.place, time + site.service
    return True


@compiled
def fill_routes(p: Instance, desk: Desk, widths: Ptr[F64]) -> bool:
    """The greedy start, on route `turn`. A new route takes whichever spare vehicle suits its first stop."""
    while desk.effort > 0:
        route = desk.turn
        if route >= desk.routes:
            return True
        size = size_of(desk, route)
        place = desk.last_place if size > 0 else stages_of(desk, route)[0].place
        at = next_in_line(p, desk, widths, place, stages_of(desk, route)[size].room if size > 0 else 1 << 62)
        if at < 0 or (size > 0 and desk.quiet > _MOST_REFUSALS):
            if size == 0:
                return True
            desk.turn, desk.quiet = route + 1, 0
            continue
        customer, i = desk.stops[at], at - desk.starts[desk.routes]
        for b in range(route, route + 1 if size > 0 else desk.routes):
            for k in range(size + 1):
                move = aim(desk.moves[0], desk.routes, i, i + 1, b, size - k, size - k, 0)
                if gains(p, desk, move, desk.moves[1].change) and (
                    size == 0 or keeps_windows(p, desk.kinds[b], desk.trial + p.customers, size + 1)
                ):
                    desk.moves[1] = move
        desk.marks[customer], desk.quiet = route + 1, desk.quiet + 1
        if desk.moves[1].change < NO_MOVE:
            desk.last_place, desk.quiet = p.sites[customer].place, 0
            take(p, desk, 0)
    return False
