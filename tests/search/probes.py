"""Compiled entry points that apply one move and say what was predicted for it."""

from __future__ import annotations

from gpuaco.core.journal import keep
from gpuaco.core.plans import leave_out, load_plan
from gpuaco.core.pricing import price_after
from gpuaco.core.routes import insert, remove_stops, reverse, schedule
from gpuaco.native.marks import entry, f32
from gpuaco.native.structs import F64, I32, Ptr
from gpuaco.packed.layout import Ant
from gpuaco.search.moves import exchange, exchange_bound, reprice, reversal_bound


@entry
def start(ant: Ant) -> int:
    load_plan(ant.instance, ant)
    return 0


@entry
def move(ant: Ant, name: int, nodes: Ptr[I32], predicted: Ptr[F64]) -> int:
    """0 exchanges, 1 reverses, 2 removes and 3 inserts."""
    p = ant.instance
    one = ant.state.arcs[nodes[0]].route
    if name == 0:
        predicted[0] = exchange_bound(p, ant.state, nodes[0], nodes[1], nodes[2], nodes[3])
        exchange(ant.state, nodes[0], nodes[1], nodes[2], nodes[3])
        reprice(p, ant, one, ant.state.arcs[nodes[2]].route)
    elif name == 1:
        predicted[0] = reversal_bound(p, ant.state, nodes[0], nodes[1])
        reverse(ant.state, nodes[0], nodes[1])
        reprice(p, ant, one, one)
    elif name == 2:
        ant.scratch.removed_count = 0
        leave_out(p, ant.state, ant.state.arcs[nodes[0]].next, 1)
        remove_stops(p, ant, nodes[0], 1)
    else:
        predicted[0] = price_after(p, ant.state, nodes[1], nodes[0], f32(1e38))
        leave_out(p, ant.state, nodes[1], -1)
        insert(p, ant.state, nodes[1], nodes[0], False)
    schedule(p, ant, one)
    keep(p, ant.state)
    return 0
