"""Counters that threads share, for compiled code on the CPU."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, cast

from llvmlite import ir
from numba.core import types
from numba.extending import intrinsic

from gpuaco.native.structs import I64, Ptr

_WORD = ir.IntType(64)


@intrinsic
def _count_up(_: Any, counter: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.atomic_rmw("add", builder.bitcast(args[0], _WORD.as_pointer()), _WORD(1), "acq_rel")

    return types.int64(counter), generate


@intrinsic
def _read_count(_: Any, counter: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load_atomic(builder.bitcast(args[0], _WORD.as_pointer()), "acquire", 8)

    return types.int64(counter), generate


count_up = cast(Callable[[Ptr[I64]], int], _count_up)
"""Adds 1. A thread that reads the new count also sees all that this one wrote before."""

read_count = cast(Callable[[Ptr[I64]], int], _read_count)
