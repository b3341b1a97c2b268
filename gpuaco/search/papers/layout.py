"""The structs of the papers' host steps.

Costs are doubles that hold whole internal units. A plan's value is its cost, plus a price for each
customer left out and, with fewest vehicles first, for each vehicle.
"""

from __future__ import annotations

from gpuaco.native.structs import F32, F64, I32, I64, Ptr, Struct
from gpuaco.packed.layout import Ant

INVALID = 1e300
NO_MOVE = 1e200  # the `change` of the best move so far, while there is none
LEFT_OUT = -1  # the kind of the last route, which holds the customers whom nobody serves
SETTLED_SIZE = 1 << 16
TABU_SIZE = 1 << 10

# Families of moves that a descent goes through.
TWO_OPT, INTERCHANGE, THREE_OPT = range(3)

# The tabu search's neighbourhoods.
ON_TIME, REVERSAL, SWAP, REALLOCATION = range(4)

# Changes to a giant tour.
SWAP_TWO, INSERT_PAIR = range(2)

# Bits of `Move.turns`.
TURN_FIRST, TURN_SECOND, KEEP_ORDER = 1, 2, 4


class Stage(Struct):
    """A vehicle's state as it leaves a place."""

    leave: I64
    room: I64
    length: I64
    back: I64  # the length so far with every leg driven the other way
    fees: I64  # for earliness and lateness
    warp: I64
    departure: I64
    busy: I64  # driving and service
    latest: I64  # the last departure that keeps the windows so far
    variance: F32
    place: I32
    rank: I32  # the largest priority so far
    broken: I32  # a rule other than those of time


class Move(Struct):
    """The stops after the first `i` up to the `j`th of route `a` trade places with (`k`, `l`] of route `b`.

    Within one route, j <= k. Either stretch may be empty.
    """

    change: F64
    cost_a: F64
    cost_b: F64
    a: I32
    b: I32
    i: I32
    j: I32
    k: I32
    l: I32  # noqa: E741
    turns: I32


class Ban(Struct):
    """An entry of the tabu list: a leg that a move took away."""

    until: I64
    source: I32
    target: I32


class Desk(Struct):
    """A plan being worked on, the draft, and the state of whichever step is under way.

    Route r has the `stops` from `starts[r]` to `starts[r + 1]`, and may be empty. Route `routes` is
    the one of kind LEFT_OUT, so `stops` always holds everyone.
    """

    ant: Ant  # lends its random numbers, and its links to the choice of a departure
    cursor: Ptr[Stage]  # the vehicle being priced
    moves: Ptr[Move]  # the one being tried, and the best so far
    stops: Ptr[I32]
    starts: Ptr[I32]
    kinds: Ptr[I32]
    costs: Ptr[F64]
    driving: Ptr[F64]  # each route's cost less what depends on time
    prints: Ptr[I64]  # each route's hash
    stages: Ptr[Stage]  # for each route: its start, each stop, its end
    route_of: Ptr[I32]  # by customer
    order: Ptr[I32]  # a giant tour
    trial: Ptr[I32]  # two routes, `customers` apart
    spare: Ptr[I32]
    marks: Ptr[I32]
    used: Ptr[I32]
    loads: Ptr[I64]
    settled: Ptr[I64]  # hashes of routes and pairs in which a descent found nothing
    points: Ptr[F64]  # two per customer
    centroids: Ptr[F64]  # two per route
    clusters: Ptr[I32]  # the routes of the first cluster, then of the second; each has its centre first
    bans: Ptr[Ban]
    value: F64
    record: F64  # the value to beat
    piece_cost: F64  # of the route that a split has just cut off
    missing_price: F64
    vehicle_price: F64
    effort: I64  # a step returns when this runs out, and the next call carries on
    turn: I64
    quiet: I64  # attempts since the last gain
    ban_count: I64
    routes: I32
    family: I32
    descending: I32
    improved: I32
    ideas: I32
    piece_kind: I32
    last_place: I32  # of the customer whom the greedy start placed last
    first_cluster: I32  # its size
    clustered: I32  # routes in both
