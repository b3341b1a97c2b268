"""The structs of the papers' host steps.

Costs are doubles that hold whole internal units. A plan's value is its cost, plus a price for each
customer left out and, with fewest vehicles first, for each vehicle.
"""

from __future__ import annotations

from gpuaco.native.structs import F64, I32, I64, Ptr, Ref, Struct
from gpuaco.packed.layout import Ant, Label

INVALID = 1e300
NO_MOVE = 1e200  # the `change` of the best move so far, while there is none
LEFT_OUT = -1  # the vehicle type of the last route, which holds the customers whom nobody serves
OPTIMA_SIZE = 1 << 16
TABU_SIZE = 1 << 10

# Families of moves that a descent goes through.
TWO_OPT, INTERCHANGE, THREE_OPT = range(3)

# The tabu search's neighbourhoods. SWAP takes any two customers, and SWAP_IN_ROUTE two of one route.
ON_TIME, REVERSAL, SWAP, REALLOCATION, SWAP_IN_ROUTE = range(5)

# Changes to a giant tour.
SWAP_TWO, INSERT_PAIR = range(2)

# Bits of `Move.reversals`.
REVERSE_FIRST, REVERSE_SECOND, KEEP_ORDER = 1, 2, 4


class Move(Struct):
    """The stops after the first `i` up to the `j`th of route `a` trade places with (`k`, `l`] of route `b`.

    Within one route, j <= k. Either segment may be empty.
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
    reversals: I32


class TabuEntry(Struct):
    """An entry of the tabu list: a leg that a move took away."""

    until: I64
    source: I32
    target: I32


class Workspace(Struct):
    """The current solution, and the state of whichever step is under way.

    Route r has the `stops` from `starts[r]` to `starts[r + 1]`, and may be empty. Route `routes` is
    the one of type LEFT_OUT, so `stops` always holds everyone.
    """

    ant: Ref[Ant]  # lends its random numbers, and its links to the choice of a departure
    moves: Ptr[Move]  # the one being tried, and the best so far
    stops: Ptr[I32]  # every customer, route by route
    starts: Ptr[I32]  # where each route begins in `stops`
    vehicle_types: Ptr[I32]  # by route
    costs: Ptr[F64]  # each route's value
    driving_costs: Ptr[F64]  # each route's cost less what depends on time
    hashes: Ptr[I64]  # of each route's stops and vehicle type
    labels: Ptr[Label]  # for each route: its start, each stop, its end
    reverse_lengths: Ptr[I64]  # beside each label: the length so far with every leg driven the other way
    route_of: Ptr[I32]  # by customer
    order: Ptr[I32]  # a giant tour
    trial: Ptr[I32]  # the two routes that a move would make, `customer_count` apart
    scratch: Ptr[I32]  # one entry per customer; means nothing between uses
    refused_by: Ptr[I32]  # by customer: 1 + the last route that the greedy start tried it on
    used: Ptr[I32]  # vehicles of each type
    loads: Ptr[I64]  # the label's, in the extra dimensions
    local_optima: Ptr[I64]  # hashes of routes and pairs in which a descent found nothing
    points: Ptr[F64]  # two per customer
    centroids: Ptr[F64]  # two per route
    clusters: Ptr[I32]  # the routes of the first cluster, then of the second; each has its centre first
    tabu_list: Ptr[TabuEntry]  # a ring of TABU_SIZE entries
    value: F64  # of the current solution
    record: F64  # the value to beat
    cut_cost: F64  # of the route that a split has just cut off
    missing_price: F64  # for each customer left out
    vehicle_price: F64  # for each route; 0 unless fewest vehicles come first
    effort: I64  # a step returns when this runs out, and the next call carries on
    progress: I64  # the step's own counter: a round, a position, a route or an iteration
    attempts: I64  # since the last gain; in the tabu search, samples drawn
    tabu_count: I64  # entries ever made
    routes: I32  # how many, without the LEFT_OUT one
    family: I32  # of the descent under way: TWO_OPT, INTERCHANGE or THREE_OPT
    descending: I32  # 1 while a descent is under way
    improved: I32  # 1 if the descent's current pass has gained
    ideas: I32  # descents left in this round of brainstorming
    cut_type: I32  # the vehicle type of the route that a split has just cut off
    last_place: I32  # of the customer whom the greedy start placed last
    first_cluster: I32  # its size
    clustered: I32  # routes in both
