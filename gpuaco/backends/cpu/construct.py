"""The construct kernel's twin: an ant builds a whole plan, one customer after another, from the trails.

It takes the candidate whose log weight plus a Gumbel variate is largest, which picks each in
proportion to its weight with no prefix sum. Of equal ranks, the first column wins.
"""

from __future__ import annotations

from gpuaco.backends.cpu import random
from gpuaco.backends.cpu.legs import distance, distance_in, drive, duration, duration_in
from gpuaco.backends.cpu.plans import AFFORDABLE, FORBIDDING, clear, leave_out
from gpuaco.backends.cpu.pricing import price_after, price_alone
from gpuaco.backends.cpu.random import quantile, roll
from gpuaco.backends.cpu.routes import available, insert, open_route, refresh, schedule
from gpuaco.backends.cpu.trails import logarithm
from gpuaco.backends.cpu.variant import LIMITS, WALK
from gpuaco.backends.cpu.windows import first_leave, leave_after, stop_warp
from gpuaco.native.marks import choose, compiled, f32, f64, float_bits, greater, i64, inlined, lesser, vectors
from gpuaco.native.structs import VECTOR
from gpuaco.packed.layout import NEVER, PUNCTUAL, TABLE_BITS, VARIATE_BITS, Ant, Instance, Kind
from gpuaco.packed.tuning import SCAN_SPAN

NOBODY = -1

_WIDTH: int = vectors.WIDTH
_LOWEST = -(1 << 31)
_DONE = (1 << 31) - 1
"""In `burdens`, which holds the bits of each waiting customer's demand in single precision."""


@inlined
def rank(key: float) -> int:
    """A 32-bit integer that orders as the key does."""
    bits = float_bits(key) << 32 >> 32
    return bits ^ (bits >> 31 & 0x7FFFFFFF)


@inlined
def variate(p: Instance, dice: int, purpose: int, index: int) -> float:
    return p.gumbel[quantile(dice, purpose, index)]


@inlined
def noise_for(ant: Ant, dice: int) -> float:
    """0 for a choice that takes the best candidate, and otherwise 1."""
    if ant.greed == f32(0):
        return f32(1)
    return choose(f32(quantile(dice, random.GREED, 0)) < ant.greed * f32(1 << TABLE_BITS), f32(0), f32(1))


@inlined
def fits(p: Instance, ant: Ant, customer: int, last: int) -> bool:
    return price_after(p, ant, customer, last, f32(AFFORDABLE)) < f32(AFFORDABLE)


@inlined
def arrives_early(p: Instance, place: int, leave: int, customer: int) -> bool:
    site = p.sites[customer]
    return drive(p, leave, duration(p, place, site.place, distance(p, place, site.place))) < site.open


@inlined
def would_wait(p: Instance, last: int, leave: int, customer: int) -> bool:
    """With `last` past the customers: whether every vehicle would, if it left its depot at once."""
    if last < p.customers:
        return arrives_early(p, p.sites[last].place, leave, customer)
    early = True
    for kind in range(p.kind_count):
        early &= arrives_early(p, p.kinds[kind].start, first_leave(p.kinds[kind]), customer)
    return early


@inlined
def by_mode(p: Instance, ant: Ant, key: int, last: int, leave: int, customer: int) -> int:
    """For a punctual ant, the rank moves into the lower half of the range if it waits, else the upper."""
    if ant.mode != PUNCTUAL:
        return key
    return (key >> 1) + choose(would_wait(p, last, leave, customer), -(1 << 30), 1 << 30)


@compiled
def favourite_by_mode(p: Instance, ant: Ant, row: int, leave: int) -> int:
    chosen, best = NOBODY, _LOWEST
    for k in range(p.customers):
        if ant.absent[k] != _LOWEST:
            ant.absent[k] = by_mode(p, ant, ant.absent[k], row, leave, k)
            if ant.absent[k] > best:
                chosen, best = k, ant.absent[k]
    return chosen


@inlined
def favourite(p: Instance, ant: Ant, dice: int, noise: float, row: int, leave: int, room: int) -> int:
    """With dense trails: ranks everyone into `absent`, lowest if out of reach, and returns the best."""
    at = row * (p.customers + 2)
    weights, deadlines, burdens, ranks = (
        ant.trails.weights + at,
        ant.trails.deadlines + at,
        ant.burdens,
        ant.absent,
    )
    variates = ant.trails.variates + (dice & (1 << VARIATE_BITS) - 1)
    time, spare, count = f32(leave), float_bits(f32(room)), p.customers
    columns = vectors.counting()
    chosen, best, k = columns, (columns & 0) + _LOWEST, 0
    while k < count:
        bits = vectors.bits_of(vectors.load(weights + k) + vectors.load(variates + k) * noise)
        possible = (vectors.load(burdens + k) <= spare) & (vectors.load(deadlines + k) >= time)
        keys = vectors.where(possible, bits ^ (bits >> 31 & 0x7FFFFFFF), _LOWEST)
        vectors.store(ranks + k, keys)
        chosen, best = vectors.where(keys > best, columns, chosen), vectors.where(keys > best, keys, best)
        columns, k = columns + _WIDTH, k + _WIDTH
    highest = vectors.greatest(best)
    if ant.mode == PUNCTUAL:
        return favourite_by_mode(p, ant, row, leave)
    return NOBODY if highest == _LOWEST else vectors.least(vectors.where(best == highest, chosen, _DONE))


@compiled
def choose_first(p: Instance, ant: Ant, dice: int, noise: float) -> int:
    """Who starts the next route, among the first `scan` that wait."""
    trails = ant.trails
    placed = ant.vehicles == 0 and trails.scatter > 0
    if trails.dense and not placed:
        return favourite(p, ant, dice, noise, p.customers, 0, NEVER)
    scattered = placed and quantile(dice, random.OPEN, 0) < trails.scatter
    while ant.first_waiting < p.customers and ant.burdens[ant.first_waiting] == _DONE:
        ant.first_waiting += 1
    chosen, best, seen = NOBODY, _LOWEST, 0
    weights = trails.weights + p.customers * (trails.width + 2)
    end = lesser(ant.first_waiting + SCAN_SPAN * trails.scan, p.customers)
    for customer in range(ant.first_waiting, end):
        if ant.burdens[customer] != _DONE:
            weight = variate(p, dice, random.CHOICE, customer)
            if not placed:
                weight = weights[customer] + noise * weight
            elif not scattered:
                weight = trails.appeals[customer * (trails.width + 2) + trails.width]
            key = rank(weight) if placed else by_mode(p, ant, rank(weight), p.customers, 0, customer)
            if key > best:
                chosen, best = customer, key
            seen += 1
            if seen == trails.scan:
                break
    return chosen


@inlined
def choose_next(p: Instance, ant: Ant, dice: int, noise: float, last: int) -> int:
    """Who follows `last`, among its candidates that fit; NOBODY to go home."""
    trails, chosen, best = ant.trails, NOBODY, _LOWEST
    if trails.dense:
        chosen = favourite(p, ant, dice, noise, last, ant.arcs[last].leave, ant.tours[ant.building].room)
        if chosen == NOBODY or fits(p, ant, chosen, last):
            return chosen
        chosen = NOBODY
    weights, successors = trails.weights + last * (trails.width + 2), trails.successors + last * trails.width
    if ant.closes_early:
        best = rank(weights[trails.width + 1] + noise * variate(p, dice, random.CHOICE, trails.width))
    for k in range(trails.width):
        customer = successors[k]
        if ant.burdens[customer] != _DONE:
            if trails.dense:
                key = ant.absent[k]
            else:
                weight = weights[k] + noise * variate(p, dice, random.CHOICE, k)
                key = by_mode(p, ant, rank(weight), last, ant.arcs[last].leave, customer)
            if key > best and fits(p, ant, customer, last):
                chosen, best = customer, key
    return chosen


@compiled
def choose_kind(p: Instance, ant: Ant, dice: int, customer: int) -> int:
    """The cheapest vehicle for this customer alone, or one drawn in proportion to 1 / price^2."""
    chosen, best = NOBODY, f32(-AFFORDABLE)
    for kind in range(p.kind_count):
        if available(p, ant, kind):
            price = price_alone(p, ant, customer, kind)
            key = -price
            if ant.trails.draws_kind and p.kind_count > 1:
                key = variate(p, dice, random.KIND, kind) - f32(2) * logarithm(greater(price, f32(1)))
            if price < f32(AFFORDABLE) and key > best:
                chosen, best = kind, key
    return chosen


@inlined
def note_stop(p: Instance, ant: Ant, customer: int) -> None:
    """`pool_count` counts the stops in `plan`."""
    ant.burdens[customer] = _DONE
    ant.plan[1 + 2 * p.slots + ant.pool_count] = customer
    ant.pool_count += 1
    leave_out(p, ant, customer, -1)


@inlined
def note_route(p: Instance, ant: Ant, kind: int) -> None:
    routes = ant.plan[0]
    ant.plan[0], ant.plan[1 + routes], ant.plan[1 + p.slots + routes] = routes + 1, kind, ant.pool_count


@inlined
def close_route(p: Instance, ant: Ant, route: int) -> None:
    """Adds a route to the plan. One that was valid as it grew is given up if no best departure is found."""
    if WALK:
        head = ant.arcs[p.customers + route]
        schedule(p, ant, route)
        if ant.tours[route].excess > 0:
            while head.next < p.customers:
                leave_out(p, ant, head.next, 1)
                head.next = ant.arcs[head.next].next
                ant.pool_count -= 1
            refresh(p, ant, route)
            return
    note_route(p, ant, ant.tours[route].kind)


@inlined
def advance(p: Instance, ant: Ant) -> bool:
    """Makes one choice. False when the plan is finished."""
    dice = roll(ant)
    ant.step += 1
    noise = noise_for(ant, dice)
    if ant.building >= 0:
        after = ant.arcs[p.customers + ant.building].prev
        customer = choose_next(p, ant, dice, noise, after)
        if customer == NOBODY:
            close_route(p, ant, ant.building)
            ant.building = -1
            return True
    else:
        customer = choose_first(p, ant, dice, noise) if ant.vehicles < ant.fleet else NOBODY
        if customer == NOBODY:
            return False
        kind = choose_kind(p, ant, dice, customer)
        if kind == NOBODY:
            ant.burdens[customer] = _DONE
            return True
        after = open_route(p, ant, kind)
        ant.building = after - p.customers
    note_stop(p, ant, customer)
    insert(p, ant, customer, after, True)
    return True


@inlined
def fits_plainly(p: Instance, kind: Kind, place: int, leave: int, room: int, customer: int) -> bool:
    site = p.sites[customer]
    inward = duration(p, place, site.place, distance(p, place, site.place))
    onward = duration_in(p, site.place, kind.end, distance_in(p, site.place, kind.end))
    return site.demand <= room and not (p.timed and stop_warp(site, leave + inward, onward, kind.due) > 0)


@inlined
def plain_route(p: Instance, ant: Ant, kind: Kind, customer: int) -> None:
    """Builds a route from its first customer."""
    place, leave, room, length = kind.start, first_leave(kind), kind.capacity, kind.lead_distance
    while customer != NOBODY:
        site, leg = p.sites[customer], distance(p, place, p.sites[customer].place)
        leave = leave_after(site, leave + duration(p, place, site.place, leg))
        place, room, length = site.place, room - site.demand, length + leg
        note_stop(p, ant, customer)
        dice = roll(ant)
        ant.step += 1
        customer = favourite(p, ant, dice, noise_for(ant, dice), customer, leave, room)
        if customer != NOBODY and not fits_plainly(p, kind, place, leave, room, customer):
            customer, best = NOBODY, _LOWEST
            for k in range(p.customers):
                if ant.absent[k] > best and fits_plainly(p, kind, place, leave, room, k):
                    customer, best = k, ant.absent[k]
    ant.cost += kind.fixed_cost + i64(kind.distance_rate * f64(length + distance(p, place, kind.end)))


@inlined
def plain_plan(p: Instance, ant: Ant) -> None:
    """The choices that `advance` would make, with no linked routes."""
    ant.cost = ant.overload = ant.excess = ant.vehicles = ant.missing = 0
    ant.load_price = ant.time_price = f32(FORBIDDING)
    for kind in range(p.kind_count):
        ant.used[kind] = 0
    for customer in range(p.customers):
        leave_out(p, ant, customer, 1)
    while True:
        dice = roll(ant)
        ant.step += 1
        customer = choose_first(p, ant, dice, noise_for(ant, dice)) if ant.vehicles < ant.fleet else NOBODY
        if customer == NOBODY:
            return
        kind = choose_kind(p, ant, dice, customer)
        ant.burdens[customer] = _DONE
        if kind != NOBODY:
            plain_route(p, ant, p.kinds[kind], customer)
            ant.used[kind] += 1
            ant.vehicles += 1
            note_route(p, ant, kind)


@inlined
def finish_plan(p: Instance, ant: Ant) -> None:
    ant.best_cost, ant.best_vehicles = ant.cost, ant.vehicles
    ant.best_missing = ant.missing if ant.overload == 0 and ant.excess == 0 else p.customers + 1
    ant.pool_count, ant.fresh = 0, 1


@compiled
def construct(ant: Ant) -> None:
    """Makes up to `steps` choices, and sets `fresh` again once `plan` is finished and scored."""
    p = ant.instance
    if ant.fresh and ant.steps > 0:
        for customer in range(p.customers):
            ant.burdens[customer] = float_bits(f32(p.sites[customer].demand))
        for spare in range(p.customers, p.customers + VECTOR - 1 & -VECTOR):
            ant.burdens[spare] = _DONE
        ant.building, ant.first_waiting, ant.fresh, ant.pool_count, ant.plan[0] = -1, 0, 0, 0, 0
        if not LIMITS and ant.trails.dense and ant.steps > 2 * p.customers:
            plain_plan(p, ant)
            finish_plan(p, ant)
            return
        clear(p, ant)
    for _ in range(ant.steps):
        if not advance(p, ant):
            finish_plan(p, ant)
            return
