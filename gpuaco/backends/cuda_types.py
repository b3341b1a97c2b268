"""The C++ types of what `gpuaco.core` declares, by name."""

from __future__ import annotations

import typing
from typing import Any

import numpy as np

from gpuaco.native.structs import Struct, element_of, scalar_code, struct_of

INTEGERS = ("bool", "int", "i64")  # narrowest first
FLOATS = ("f32", "f64")

_SCALARS = {"u1": "u8", "i4": "int", "i8": "i64", "f4": "f32", "f8": "f64"}
_PLAIN = {type(None): "void", bool: "bool", int: "i64", float: "f64"}


def stored_type(hint: Any) -> str:
    """Of a field, or of an array's element."""
    if code := scalar_code(hint):
        return _SCALARS[code]
    if element := element_of(hint):
        return f"{stored_type(element)}*"
    return hint.__name__ if hint is struct_of(hint) else f"{struct_of(hint).__name__}*"


def cpp_type(hint: Any) -> str:
    """Of a value. A struct is held by a pointer, and a `U8` is a truth."""
    if typing.get_origin(hint) is tuple:
        return f"Tuple<{', '.join(map(cpp_type, typing.get_args(hint)))}>"
    if struct := struct_of(hint):
        return f"{struct.__name__}*"
    return "bool" if scalar_code(hint) == "u1" else _PLAIN.get(hint) or stored_type(hint)


def type_of_constant(value: object) -> str:
    if isinstance(value, np.float32):
        return "f32"
    return "int" if type(value) is int and -(1 << 31) <= value < 1 << 31 else _PLAIN[type(value)]


def common_type(one: str, other: str) -> str | None:
    """The type that holds both; None where Numba and C++ would disagree about it."""
    if one in INTEGERS and other in INTEGERS:
        return max(one, other, key=INTEGERS.index)
    if one != other and one[0].isupper() and other[0].isupper() and one[-1] == other[-1] == "*":
        return other if issubclass(Struct.named(one[:-1]), Struct.named(other[:-1])) else None
    return one if one == other else None
