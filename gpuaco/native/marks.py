"""What compiled modules are written with. Only the build process imports them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np

from gpuaco.native import lowering
from gpuaco.native import vectors as _vectors
from gpuaco.native.functions import Function

F = TypeVar("F", bound=Callable[..., Any])

FLAGS: set[str] = set()
"""The variant being built. Modules turn these into constants, so Numba prunes unused branches."""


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
lesser = cast(Callable[[Any, Any], Any], lowering.lesser)
greater = cast(Callable[[Any, Any], Any], lowering.greater)
choose = cast(Callable[[bool, Any, Any], Any], lowering.choose)
shift_right = cast(Callable[[int, int], int], lowering.shift_right)
wrapped_product = cast(Callable[[int, int], int], lowering.wrapped_product)
float_bits = cast(Callable[[float], int], lowering.float_bits)
square_root = cast(Callable[[float], float], lowering.square_root)
vectors: Any = _vectors
