"""What compiled modules are written with. Only the build process imports them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np

from gpuaco.native import lowering
from gpuaco.native import vectors as _vectors
from gpuaco.native.functions import Function
from gpuaco.native.structs import Ptr

F = TypeVar("F", bound=Callable[..., Any])

FLAGS: set[str] = set()
"""The variant being built."""

ON_ONE_LANE = True
"""In a kernel, one lane of the warp does what is under `if ON_ONE_LANE:`, with a barrier on both sides."""

across = range
"""A loop whose turns do not depend on each other. In a kernel the lanes share them out."""

scan = range
"""A loop around one `if`. In a kernel the lanes test 32 turns at once, and go on from the first to pass."""


def flag(name: str) -> bool:
    """Whether the variant has this flag. As a module's constant, it lets the compiler drop unused rules."""
    return name in FLAGS


def by_hand(function: F) -> F:
    """The kernels have their own version of this, in the kernels/NAME.cuh of its module."""
    return function


def out_of_line(function: F) -> F:
    """A kernel has one copy of this for all its callers."""
    return function


def atomic(function: F) -> F:
    """Several lanes may run this at once, so in a kernel its additions to memory are atomic."""
    return function


def compiled(function: F) -> F:
    """Compile for use by other compiled functions; LLVM decides whether to inline."""
    return cast(F, Function(function, inline=False))


def inlined(function: F) -> F:
    """Compile, and always inline."""
    return cast(F, Function(function, inline=True))


def entry(function: F) -> F:
    """Mark a function that Python calls. It takes pointers, ints and floats, and returns an int."""
    function.is_entry = True  # type: ignore[attr-defined]
    return function


f32 = cast(Callable[[float], float], np.float32)
"""Single precision. Mixing it with an int or a Python float gives a double, so convert both sides."""

f64 = cast(Callable[[float], float], np.float64)
i64 = cast(Callable[[float], int], np.int64)
i32 = i64
"""Says that a value fits in 32 bits, which a kernel then keeps it in."""

local = cast(Callable[[type], Ptr[Any]], lowering.local)
lesser = cast(Callable[[Any, Any], Any], lowering.lesser)
greater = cast(Callable[[Any, Any], Any], lowering.greater)
choose = cast(Callable[[bool, Any, Any], Any], lowering.choose)
shift_right = cast(Callable[[int, int], int], lowering.shift_right)
wrapped_product = cast(Callable[[int, int], int], lowering.wrapped_product)
float_bits = cast(Callable[[float], int], lowering.float_bits)
square_root = cast(Callable[[float], float], lowering.square_root)
vectors: Any = _vectors
