"""A team's rounds on one copy of its plan, with every ant timed by the processor's cycle counter.

This module is compiled like the twins, whose functions it calls: a step is too short to time from Python.
"""

from __future__ import annotations

import time

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic

from gpuaco.core.cooperate import propose, update_copy
from gpuaco.native.marks import entry, greater, inlined, lesser
from gpuaco.native.structs import I64, Ptr
from gpuaco.packed.layout import Ant

_SUSPECT_CYCLES = 1 << 19  # in the first round, when no time is usual yet


@intrinsic
def cycles(_):
    def generate(context, builder, signature, args):
        kind = ir.FunctionType(ir.IntType(64), [])
        return builder.call(builder.module.declare_intrinsic("llvm.readcyclecounter", fnty=kind), [])

    return types.int64(), generate


@intrinsic
def thread_nanoseconds(_, clock_gettime):
    """This thread's processor time, given the address of the C library's function. It takes a microsecond."""

    def generate(context, builder, signature, args):
        word, small = ir.IntType(64), ir.IntType(32)
        timespec = cgutils.alloca_once(builder, ir.ArrayType(word, 2))
        function = builder.inttoptr(args[0], ir.FunctionType(small, [small, timespec.type]).as_pointer())
        builder.call(function, [small(time.CLOCK_THREAD_CPUTIME_ID), timespec])
        seconds, nanoseconds = (builder.load(cgutils.gep_inbounds(builder, timespec, 0, k)) for k in (0, 1))
        return builder.add(builder.mul(seconds, word(10**9)), nanoseconds)

    return types.int64(clock_gettime), generate


@inlined
def timed_proposal(ant: Ant, rank: int) -> int:
    before = cycles()
    propose(ant.instance, ant, rank)
    return cycles() - before


@entry
def rounds(ants: Ptr[Ant], clock_gettime: int, merging: Ptr[I64], slowest: Ptr[I64]) -> int:
    """Fills in each turn's nanoseconds for the merge, and its slowest ant's cycles. Returns all the cycles.

    The cycle counter runs on while another program has the core, and the slowest of many ants would often be
    one that had been interrupted. So an ant that takes twice as long as the slowest usually does is run
    again, which changes nothing, and is charged the lesser time, but no less than that usual time.
    """
    ant, started, turn, usual = ants[0], cycles(), 0, 0
    while True:
        before = thread_nanoseconds(clock_gettime)
        goes_on = update_copy(ant.instance, ant, turn)
        merging[turn] = thread_nanoseconds(clock_gettime) - before
        if not goes_on:
            return cycles() - started
        for rank in range(ant.team.size if turn < ant.orders.steps else 0):
            took = timed_proposal(ant, rank)
            if took > (2 * usual if usual else _SUSPECT_CYCLES):
                steps = ant.state.step
                took = greater(lesser(took, timed_proposal(ant, rank)), usual)
                ant.state.step = steps
            slowest[turn] = greater(slowest[turn], took)
        usual = (7 * usual + slowest[turn]) >> 3 if usual else slowest[turn]
        turn += 1
