"""The structs and constants that kernels and twins share. kernels/layout.cuh is generated from this.

Times, distances, loads and costs are 64-bit integers in units chosen by `units.py`. Nodes 0 to
`customers - 1` are customers, and node `customers + r` is the head of route `r`: both of its depots.
"""

from __future__ import annotations

from gpuaco.native.structs import F32, F64, I32, I64, U8, Ptr, Struct

REQUIRED = -1  # the prize of a customer who must be served
NO_PRIORITY = -1
NEVER = 1 << 61  # later, longer and larger than anything in a problem

EXACT, DIMACS, NEAREST = 0, 1, 2

# How an ant treats the hard rules.
RELAXED = 0  # it may pass through plans that break them, at a price that it adapts
STRICT = 1  # it never keeps such a plan
SQUEEZE = 2  # strict, and it works at serving everyone with the vehicles allowed, then stops
PUNCTUAL = 3  # in construct: customers who would keep it waiting come after all others

POOL_SIZE = 64  # customers that one step handles; no limit on a route
MOST_STRINGS = 16
TABLE_BITS = 12  # the tables of random variates have 2**TABLE_BITS entries
VARIATE_BITS = 16  # a run of `Trails.variates` starts at one of 2**VARIATE_BITS places
NORMAL_STEPS = 256  # entries per standard deviation in the normal tables
NORMAL_REACH = 8  # standard deviations that they cover


class Site(Struct):
    """A customer. Where vehicles wait for the preferred window, `open` includes that wait."""

    open: I64
    close: I64
    service: I64
    demand: I64
    prize: I64
    remoteness: F32  # no route for this customer alone is cheaper
    spacing: F32  # scales the temperature of steps here: below 1 in a city centre, above it in the country
    place: I32
    priority: I32
    group: I32  # row of `Instance.allowed`


class Preference(Struct):
    """A customer's soft window, with costs per time unit."""

    open: I64
    close: I64
    early_rate: F32
    late_rate: F32


class Kind(Struct):
    """A vehicle type. A loading call is the lead, after which the route proper starts at `start`."""

    capacity: I64
    fixed_cost: I64
    max_distance: I64
    max_duration: I64
    first_departure: I64
    last_departure: I64
    lead_distance: I64
    lead_duration: I64
    via_open: I64
    via_service: I64
    due: I64
    distance_rate: F64
    duration_rate: F64
    count: I32
    start: I32
    end: I32


class Period(Struct):
    """A stretch of the speed profile. `odometer` is the driving that could be done before `start`."""

    start: F64
    odometer: F64
    factor: F64


class Instance(Struct):
    """A problem, or a part of one. Kernels only read it."""

    sites: Ptr[Site]
    preferences: Ptr[Preference]
    kinds: Ptr[Kind]
    near: Ptr[I32]  # `width` positions per customer, best first: 2j is after j, and 2j + 1 before j
    distances: Ptr[I64]
    distances_in: Ptr[I64]  # transposed, so that the legs into a place are one row
    durations: Ptr[I64]
    durations_in: Ptr[I64]
    points: Ptr[F64]  # three coordinates per place, used when there are no matrices
    extra_demands: Ptr[I64]  # load dimensions after the first
    extra_capacities: Ptr[I64]
    allowed: Ptr[U8]  # by skill group, then kind
    periods: Ptr[Period]
    exponential: Ptr[F32]  # quantiles
    gumbel: Ptr[F32]  # quantiles
    normal_loss: Ptr[F32]  # E[max(Z - z, 0)] from z = 0
    normal_spread: Ptr[F32]  # Var[max(Z, z)] from z = -NORMAL_REACH
    horizon: I64  # the excess charged for each broken rule that has no size
    last_event: I64  # departing later than this gains nothing
    diameter: F64  # of the globe, detour included; 0 on a plane
    length_scale: F64
    travel_variance: F32
    service_variance: F32
    typical_cost: F32  # of a leg between neighbours
    typical_load_price: F32  # per unit of excess, at a weight of 1
    typical_time_price: F32
    reach_rate: F32  # times the distance to a neighbour: a price that positions beyond it seldom beat
    boldness: I32  # steps in a thousand
    first_place: I32  # of the whole problem's first customer
    customers: I32
    slots: I32  # routes that an ant has room for
    kind_count: I32
    places: I32  # the last is where open routes end, at no distance from anywhere
    width: I32
    extra_dimensions: I32
    period_count: I32
    rounding: I32
    tabulated: U8  # there are matrices, even in the `sparse` variant
    timed: U8  # some hard window can bind
    spanned: U8  # a route's duration is limited or charged for
    early_fees: U8
    flexible: U8  # leaving later can be better than leaving at once
    curved: U8  # there are variances or a speed profile
    waits: U8  # earliness is measured on arrival
    late_at_end: U8
    reversible: U8  # driving a stretch backwards is worth trying
    fewest_vehicles: U8


class Arc(Struct):
    """A node and the leg that leaves it: all that pricing the position after it needs."""

    distance: I64
    duration: I64
    leave: I64  # when the vehicle leaves this node
    due: I64  # the latest arrival at the next node that makes nothing later
    next: I32
    prev: I32
    route: I32  # `slots` for a customer on no route
    source: I32
    target: I32
    dirty: I32
    padding: I64  # to one cache line


class Span(Struct):
    """What gives a route's shortest duration from either side of one arc."""

    before: I64  # driving and service from departure to leaving this node
    latest: I64  # the last departure that keeps the windows up to here
    after: I64  # driving and service from arriving at the next node to the end
    floor: I64  # the end cannot come sooner, whatever that arrival


class Visit(Struct):
    """A stop's share of its route's soft costs. A head holds those of the route's end."""

    late: I64
    early: I64
    warp: I64
    variance: F32  # of the time at which the vehicle leaves


class Tour(Struct):
    """One route's totals."""

    room: I64  # capacity less load; negative when overloaded
    rate: F32
    size: I32
    distance: I64
    warp: I64  # time by which the route would have to be set back to keep its windows
    late: I64
    early: I64
    departure: I64
    cost: I64
    overload: I64
    excess: I64  # warp, and all that is over the other limits but capacity
    kind: I32
    counted: I32  # the kind whose `used` includes this route, or -1
    broken: I32  # skills and priorities
    dirty: I32


class Break(Struct):
    """A departure time at which a route's cost changes slope."""

    time: I64
    slope: F64


class Ant(Struct):
    """One warp's work: orders from the host, state that lasts between launches, and results.

    A plan is `[routes, kind * slots, end * slots, customer * customers]`, where route r's
    customers stop before `end[r]`. A step changes `arcs` and `tours`, then copies what is dirty to
    the `kept_` arrays or back from them.
    """

    instance: Instance
    plan: Ptr[I32]
    arcs: Ptr[Arc]
    kept_arcs: Ptr[Arc]
    tours: Ptr[Tour]
    kept_tours: Ptr[Tour]
    spans: Ptr[Span]
    kept_spans: Ptr[Span]
    visits: Ptr[Visit]
    kept_visits: Ptr[Visit]
    loads: Ptr[I64]
    kept_loads: Ptr[I64]
    breaks: Ptr[Break]
    used: Ptr[I32]
    dirty_arcs: Ptr[I32]
    dirty_tours: Ptr[I32]
    best_next: Ptr[I32]
    best_kinds: Ptr[I32]
    absent: Ptr[I32]
    absent_at: Ptr[I32]
    burdens: Ptr[I32]  # steps for which a customer has been left out while squeezing
    pool: Ptr[I32]
    keys: Ptr[I32]
    order: Ptr[I32]
    gaps: Ptr[I32]
    trails: Trails
    key: I64
    step: I64
    cost: I64
    overload: I64
    excess: I64
    kept_cost: I64
    kept_overload: I64
    kept_excess: I64
    best_cost: I64
    temperature: F32
    cooling: F32  # per step
    load_weight: F32
    time_weight: F32
    load_price: F32  # per unit of excess, in this step
    time_price: F32
    toll: F32  # on an arc with no trail
    greed: F32  # the chance that construct takes the best candidate
    steps: I32
    fresh: I32  # start from `plan`; construct starts from nothing
    mode: I32
    closes_early: I32  # on sparse trails, going home competes with the candidates
    focused: I32  # the trails guide where it ruins
    goal: I32  # squeezing ends when no more than this are missing
    fleet: I32  # most vehicles in all
    vehicles: I32
    missing: I32  # required customers on no route
    kept_missing: I32
    best_top: I32
    best_vehicles: I32
    best_missing: I32
    best_is_kept: I32  # the kept plan is the best, and `best_next` is out of date
    absent_count: I32
    dirty_arc_count: I32
    dirty_tour_count: I32
    pool_count: I32
    gap_count: I32
    lowest_free: I32  # no route below this is empty
    top: I32  # no route from this on has been used
    building: I32  # the route that construct is extending, or -1
    first_waiting: I32


class Trails(Struct):
    """Trails on each customer's `width` candidate successors, then from a depot, then to one."""

    successors: Ptr[I32]
    levels: Ptr[F32]
    appeals: Ptr[F32]  # the logarithm of all in a transition rule but the trail
    weights: Ptr[F32]  # appeal + exponent * log(level); a last row has the arcs from a depot, by customer
    deadlines: Ptr[F32]  # if dense, like `weights`: an ant that leaves later than this cannot take the arc
    variates: Ptr[F32]  # if dense: shuffled Gumbel quantiles; a choice reads a run of them, from anywhere
    exponent: F32
    customers: I32
    slots: I32
    width: I32
    scan: I32  # how many waiting customers compete to start a route
    scatter: I32  # if set, a plan starts anywhere with this chance in 2**TABLE_BITS, else by appeal alone
    dense: I32  # column k of every row is customer k, and `scan` is everyone
    draws_kind: I32  # a new route's vehicle is drawn, not the cheapest


class Deposit(Struct):
    """Along every arc of a plan: level = level * keep + add."""

    plan: Ptr[I32]
    keep: F32
    add: F32


class Update(Struct):
    """Everywhere: level = level * keep + add. Then the deposits in order, then the bounds."""

    trails: Trails
    deposits: Ptr[Deposit]
    deposit_count: I32
    keep: F32
    add: F32
    least: F32
    most: F32
