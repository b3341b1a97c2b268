"""The structs and constants that the host, the kernels and their twins share.

Times, distances, loads and costs are 64-bit integers in units chosen by `units.py`. Nodes 0 to
`customer_count - 1` are customers, and node `customer_count + r` is the head of route r: both of its depots.
"""

from __future__ import annotations

from gpuaco.native.structs import F32, F64, I32, I64, U8, Ptr, Ref, Struct
from gpuaco.packed.layout_rich import Break, Cargo, Job, Margins, Reload, Shift, Window

REQUIRED = -1  # the prize of a customer who must be served
NO_PRIORITY = -1
NEVER = 1 << 61  # later, longer and larger than anything in a problem
NO_PLAN = 1 << 30  # in place of a number of missing customers

EXACT, DIMACS, NEAREST = 0, 1, 2  # roundings

# How a rebuilding ant treats the hard rules.
RELAXED = 0  # it may pass through plans that break them, at a price that it adapts
STRICT = 1  # it never accepts such a plan
SERVE_ALL = 2  # strict, and it works at serving everyone with the vehicles allowed, then stops

# The weight of a broken rule under RELAXED, as a multiple of the typical one, and its change in a step.
LEAST_WEIGHT = 0.5
MOST_WEIGHT = 1e6
WEIGHT_RISE = 1.0003
WEIGHT_FALL = 0.99976

MOST_REMOVED = 64  # customers that one step handles; no limit on a route
MOST_STRINGS = 16
MOST_CHANGES = 256  # links and vehicle types, in one proposal
TABLE_BITS = 12  # the tables of random variates have 2**TABLE_BITS entries
VARIATE_BITS = 16  # a run of `Trails.variates` starts at one of 2**VARIATE_BITS places
NORMAL_STEPS = 256  # entries per standard deviation in the normal tables
NORMAL_REACH = 8  # standard deviations that they cover


class Customer(Struct):
    """Where vehicles wait for the preferred window, `open` includes that wait."""

    open: I64
    close: I64
    service: I64
    demand: I64
    prize: I64
    solo_cost: F32  # no route for this customer alone is cheaper
    spacing: F32  # scales the temperature of steps here: below 1 in a city centre, above it in the country
    place: I32
    priority: I32
    skill_group: I32  # those who need the same skills share a row of `Instance.allowed`


class Preference(Struct):
    """A customer's soft window, with costs per time unit."""

    open: I64
    close: I64
    early_rate: F32
    late_rate: F32


class VehicleType(Struct):
    """The lead is the drive to a loading call (`via`), after which the route proper begins at `start`."""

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
    due: I64  # at the end depot
    distance_rate: F64
    duration_rate: F64
    count: I32
    max_stops: I32  # the whole problem's number of customers, if there is no lower limit
    start: I32
    end: I32


class Period(Struct):
    """A period of the speed profile. `odometer` is the driving that could be done before `start`."""

    start: F64
    odometer: F64
    factor: F64


class Instance(Struct):
    """A problem, or a part of one. Kernels only read it."""

    customers: Ptr[Customer]
    preferences: Ptr[Preference]
    vehicle_types: Ptr[VehicleType]
    neighbours: Ptr[I32]  # `width` positions per customer, best first: 2j is after j, and 2j + 1 before j
    distances: Ptr[I64]
    distances_in: Ptr[I64]  # transposed, so that the legs into a place are one row
    durations: Ptr[I64]
    durations_in: Ptr[I64]
    points: Ptr[F64]  # three coordinates per place, used when there are no matrices
    extra_demands: Ptr[I64]  # load dimensions after the first
    extra_capacities: Ptr[I64]
    allowed: Ptr[U8]  # by skill group, then vehicle type
    periods: Ptr[Period]
    exponential: Ptr[F32]  # quantiles
    gumbel: Ptr[F32]  # quantiles
    normal_loss: Ptr[F32]  # E[max(Z - z, 0)] from z = 0
    normal_spread: Ptr[F32]  # Var[max(Z, z)] from z = -NORMAL_REACH
    jobs: Ptr[Job]  # from here to `balance_rate`, only in the `rich` variant
    shifts: Ptr[Shift]
    windows: Ptr[Window]
    reloads: Ptr[Reload]
    breaks: Ptr[Break]
    extra_changes: Ptr[I64]  # `Job.change` in the load dimensions after the first
    balance_by: I32
    ride_count: I32
    balance_rate: F64
    horizon: I64  # longer than any valid route; also the excess for a lack of skills or a wrong order
    last_event: I64  # departing later than this gains nothing
    stop_load: I64  # the overload charged for each stop beyond `max_stops`: a mean demand
    diameter: F64  # of the globe, detour included; 0 on a plane
    length_scale: F64
    travel_variance: F32
    service_variance: F32
    typical_cost: F32  # of a leg between neighbours
    typical_load_price: F32  # per unit of overload, at a weight of 1
    typical_time_price: F32  # per unit of excess, at a weight of 1
    reach_rate: F32  # times the distance to a neighbour: a price that positions beyond it seldom beat
    diversification: I32  # diversification steps in a thousand
    first_place: I32  # of the whole problem's first customer
    customer_count: I32
    max_routes: I32  # that an ant has room for
    type_count: I32
    places: I32  # the last is where open routes end, at no distance from anywhere
    width: I32
    extra_dimensions: I32
    period_count: I32
    rounding: I32
    tabulated: U8  # there are matrices, even in the `sparse` variant
    has_windows: U8  # some hard window can bind
    has_duration: U8  # a route's duration is limited or charged for
    early_fees: U8
    free_departure: U8  # leaving later can be better than leaving at once
    variable_times: U8  # times are stochastic or time-dependent
    waits: U8  # earliness is measured on arrival
    late_at_end: U8
    reversible: U8  # driving a segment backwards is worth trying
    fewest_vehicles: U8
    has_timetable: U8  # from here on, only in the `rich` variant
    has_fees: U8
    has_variances: U8
    has_jumps: U8  # leaving later can move a service to another window, or a break to another leg
    has_profiles: U8
    mostly_shipments: U8
    has_order: U8  # priorities or first stops keep a whole route from being driven backwards
    has_reloads: U8
    has_releases: U8
    has_lengths: U8  # legs have costs, and their real distances matter too


class Arc(Struct):
    """A node and the leg that leaves it: all that pricing the position after it needs."""

    distance: I64
    duration: I64
    leave: I64  # when the vehicle leaves this node
    due: I64  # the latest arrival at the next node that makes nothing later
    next: I32
    prev: I32
    route: I32  # `max_routes` for a customer on no route
    source: I32  # places
    target: I32
    dirty: I32  # 1 if it is in the journal
    padding: I64  # to one cache line


class Span(Struct):
    """A route's duration, summarised on each side of one arc."""

    before: I64  # driving and service from departure to leaving this node
    latest: I64  # the last departure that keeps the windows up to here
    after: I64  # driving and service from arriving at the next node to the end
    floor: I64  # the end cannot come sooner, whatever that arrival


class Visit(Struct):
    """A stop's share of its route's fees and time warp."""

    late: I64
    early: I64
    time_warp: I64
    variance: F32  # of the time at which the vehicle leaves


class Totals(Struct):
    """What a route adds up to. `core/totals.py` turns these into its cost and its violations."""

    room: I64  # capacity less load, and so negative when overloaded; in the `rich` variant, never positive
    rate: F32  # the vehicle's `distance_rate`, at hand for pricing
    size: I32  # stops
    distance: I64
    time_warp: I64  # time by which the vehicle would have to be set back to keep the windows
    late: I64  # fees
    early: I64
    departure: I64
    vehicle_type: I32
    broken: I32  # stops that break a rule which has no measure, such as skills or order


class Route(Totals):
    """One of an ant's routes."""

    wages: I64  # the cost of its duration
    overrun: I64  # by how much it lasts too long; in the `walk` variant, also by how much it ends too late
    cost: I64
    overload: I64
    excess: I64  # time warp, and all that is over the limits other than capacity and `max_stops`
    counted: I32  # the vehicle type whose `used` includes this route, or -1
    dirty: I32  # 1 if it is in the journal


class Label(Totals):
    """A vehicle's state part of the way along a route, as it leaves a place."""

    leave: I64
    busy: I64  # driving and service so far
    latest: I64  # the last departure that keeps the windows so far
    variance: F32
    place: I32
    priority: I32  # the highest so far


class Breakpoint(Struct):
    """A departure time at which a route's cost changes slope."""

    time: I64
    slope: F64


class Trails(Struct):
    """Trails on each customer's `width` candidate successors, then from a depot, then to one."""

    successors: Ptr[I32]
    levels: Ptr[F32]
    heuristics: Ptr[F32]  # the logarithm of all in a transition rule but the trail
    weights: Ptr[F32]  # heuristic + exponent * log(level); a last row has the arcs from a depot, by customer
    deadlines: Ptr[F32]  # if dense, like `weights`: an ant that leaves later than this cannot take the arc
    variates: Ptr[F32]  # if dense: shuffled Gumbel quantiles; a choice reads a run of them, from anywhere
    exponent: F32
    customer_count: I32
    max_routes: I32
    width: I32
    scan: I32  # how many waiting customers compete to start a route
    scatter: I32  # if set, a plan starts anywhere with this chance in 2**TABLE_BITS, else by heuristic alone
    dense: U8  # column k of every row is customer k, and `scan` is everyone
    draws_type: U8  # a new route's vehicle is drawn, not the cheapest


class Deposit(Struct):
    """Along every arc of a plan: level = level * keep + add."""

    plan: Ptr[I32]
    keep: F32
    add: F32


class Update(Struct):
    """Everywhere: level = level * keep + add. Then the deposits in order, then the bounds."""

    trails: Ref[Trails]
    deposits: Ptr[Deposit]
    deposit_count: I32
    keep: F32
    add: F32
    least: F32
    most: F32


class Orders(Struct):
    """What the host asks of an ant. Kernels only read these."""

    # Read at a restart, and written with the best plan after each launch. It is
    # [routes, vehicle type * max_routes, end * max_routes, customer * customer_count],
    # where route r's customers stop before end[r]. In the `rich` variant, each customer's reload follows.
    plan: Ptr[I32]
    trails: Ref[Trails]
    key: I64  # of its random numbers
    steps: I32  # in the next launch; in construct a step is one choice, and in cooperate one round
    fleet: I32  # most vehicles in all
    goal: I32  # SERVE_ALL ends when no more than this are missing
    cooling: F32  # multiplies the temperature at each step
    trail_penalty: F32  # on a new arc that has no trail
    greed: F32  # the chance that construct takes the best candidate
    focused: U8  # the trails guide where it ruins
    closes_early: U8  # in construct on sparse trails, going home competes with the candidates
    avoids_waiting: U8  # in construct, customers who would keep it waiting come after all others


class Accepted(Struct):
    """The plan last accepted. A step changes the `State` fields of these names, and is undone from here."""

    arcs: Ptr[Arc]
    routes: Ptr[Route]
    spans: Ptr[Span]
    visits: Ptr[Visit]
    loads: Ptr[I64]
    cargo: Ptr[Cargo]
    margins: Ptr[Margins]
    cost: I64
    overload: I64
    excess: I64
    missing: I32


class Best(Struct):
    """The best valid plan that an ant has held. With none, `missing` is NO_PLAN."""

    next: Ptr[I32]  # by node
    reloads: Ptr[I32]  # by customer
    vehicle_types: Ptr[I32]
    cost: I64
    vehicles: I32
    missing: I32
    route_count: I32
    is_accepted: U8  # it is the accepted plan, and has yet to be copied here


class Construction(Struct):
    """How far construct has got with a plan."""

    demands: Ptr[I32]  # the bits of each waiting customer's demand in single precision, or DONE
    route: I32  # that it is extending, or -1
    stop_count: I32  # written to `Orders.plan`
    first_waiting: I32


class State(Struct):
    """What an ant carries from one launch to the next. The host reads it, and may set the last five."""

    arcs: Ptr[Arc]
    routes: Ptr[Route]
    spans: Ptr[Span]
    visits: Ptr[Visit]
    loads: Ptr[I64]  # in the extra dimensions, by route
    cargo: Ptr[Cargo]
    margins: Ptr[Margins]
    ride_starts: Ptr[I64]  # working space of a walk along a rich route
    used: Ptr[I32]  # vehicles of each type
    dirty_arcs: Ptr[I32]  # the journal: what differs from the accepted plan
    dirty_routes: Ptr[I32]
    absent: Ptr[I32]  # the customers on no route of the accepted plan
    absent_at: Ptr[I32]  # where each customer is in `absent`, or -1
    absences: Ptr[I32]  # absence counters: steps for which a customer has been left out under SERVE_ALL
    accepted: Accepted
    best: Best
    construction: Construction
    step: I64  # taken so far
    cost: I64
    overload: I64
    excess: I64
    vehicles: I32
    missing: I32  # required customers on no route, each with its `Job.weight` if there are jobs
    absent_count: I32
    dirty_arc_count: I32
    dirty_route_count: I32
    lowest_free: I32  # no route below this is empty
    route_count: I32  # no route from this on has been used
    load_price: F32  # per unit of overload, in this step
    time_price: F32  # per unit of excess, in this step
    load_weight: F32
    time_weight: F32
    temperature: F32
    mode: I32
    restart: U8  # nothing is under way: rebuild starts from `Orders.plan`, and construct from nothing


class Scratch(Struct):
    """Working space, which means nothing between steps."""

    removed: Ptr[I32]  # the customers that a step has taken off their routes
    sort_keys: Ptr[I32]  # of each of them
    order: Ptr[I32]  # the same customers, in the order in which they go back
    gaps: Ptr[I32]  # the node before each string that was removed
    positions: Ptr[I32]  # that are worth pricing; the CPU only
    ranks: Ptr[I32]  # of every customer, in a choice on dense trails
    breakpoints: Ptr[Breakpoint]
    effort: I64  # stops that the host's descent has looked at in one call
    removed_count: I32
    gap_count: I32
    change_count: I32  # in the slot that a team's ant is filling


class Change(Struct):
    """A node's successor, or for `node` = -1 - r the vehicle type of route r, before some steps and after."""

    node: I32
    before: I32
    after: I32


class Proposal(Struct):
    """What one ant's steps in a round have come to, for its whole team to take."""

    grade: I32  # lower is better, and is merged sooner; GRADES if nothing has changed
    change_count: I32
    threshold: F32  # by how much it may make the plan dearer


class Team(Struct):
    """Ants that work on one plan. Each has a slot on the board for even rounds, and another for odd ones.

    The plan is held in `copies`, which all change alike. Each copy does the work of every `copies`th ant.
    """

    proposals: Ptr[Proposal]  # one to a slot
    changes: Ptr[Change]  # MOST_CHANGES to a slot
    stride: I64  # bytes from one copy's arrays to the next one's
    spread: I64  # 2**32 / size
    round: I64  # completed so far
    merged: I64  # proposals, so far
    size: I32
    copies: I32
    copy: I32
    effort: I32  # that an ant spends in a round; see `core/cooperate.py`
    weight_rise: F32  # in a round
    weight_fall: F32


class Ant(Struct):
    """One warp's work."""

    instance: Ref[Instance]
    orders: Orders
    state: State
    scratch: Scratch
    team: Team
