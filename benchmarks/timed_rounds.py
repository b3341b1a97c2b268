"""A team's rounds on one copy of its plan, with every ant timed by the processor's cycle counter.

This module is compiled like the twins, whose functions it calls: a step is too short to time from Python.
"""

from __future__ import annotations

from llvmlite import ir
from numba.core import types
from numba.extending import intrinsic

from gpuaco.core.cooperate import propose, update_copy
from gpuaco.native.marks import entry, greater, inlined, lesser
from gpuaco.native.structs import I64, Ptr
from gpuaco.packed.layout import Ant


@intrinsic
def cycles(_):
    def generate(context, builder, signature, args):
        kind = ir.FunctionType(ir.IntType(64), [])
        return builder.call(builder.module.declare_intrinsic("llvm.readcyclecounter", fnty=kind), [])

    return types.int64(), generate


@inlined
def timed_proposal(ant: Ant, rank: int) -> int:
    before = cycles()
    propose(ant.instance, ant, rank)
    return cycles() - before


@entry
def rounds(ants: Ptr[Ant], merging: Ptr[I64], slowest: Ptr[I64]) -> int:
    """Fills in each turn's cycles for the merge, and for its slowest ant. Returns the cycles of the call.

    The slowest of many ants would often be one that the system had interrupted. So an ant that takes twice
    as long as the slowest usually does is run again, which changes nothing, and is charged the lesser time,
    but no less than that usual time.
    """
    ant, started, turn, usual = ants[0], cycles(), 0, 0
    while True:
        before = cycles()
        goes_on = update_copy(ant.instance, ant, turn)
        merging[turn] = cycles() - before
        if not goes_on:
            return cycles() - started
        for rank in range(ant.team.size if turn < ant.orders.steps else 0):
            took = timed_proposal(ant, rank)
            if took > 2 * usual > 0:
                steps = ant.state.step
                took = greater(lesser(took, timed_proposal(ant, rank)), usual)
                ant.state.step = steps
            slowest[turn] = greater(slowest[turn], took)
        usual = (7 * usual + slowest[turn]) >> 3 if usual else slowest[turn]
        turn += 1
