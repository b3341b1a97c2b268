"""C structs declared once, for NumPy on the host, Numba in the twins and C++ in the kernels."""

from __future__ import annotations

import functools
import struct as c_struct
import typing
from collections.abc import Callable, Mapping
from typing import Annotated, Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

T = TypeVar("T")

U8 = Annotated[int, "u1"]
I32 = Annotated[int, "i4"]
I64 = Annotated[int, "i8"]
F32 = Annotated[float, "f4"]
F64 = Annotated[float, "f8"]

_PACKING = {"u1": "?", "i4": "i", "i8": "q", "f4": "f", "f8": "d", None: "Q"}

VECTOR = 16
"""Numbers in the widest vector of `vectors.py`. An array that is read by vectors has this many to spare."""


class Struct:
    """Base of a C struct, whose annotations are its fields. Compiled code holds one by reference.

    A field whose type is another struct is a pointer to it.
    """


class Ptr(Generic[T]):
    """The address of an array's first element. It has no length, and nothing checks an index."""

    if typing.TYPE_CHECKING:

        def __getitem__(self, index: int) -> T: ...
        def __setitem__(self, index: int, value: T) -> None: ...
        def __add__(self, count: int) -> Ptr[T]: ...


@functools.cache
def fields(struct: Any) -> dict[str, Any]:
    return typing.get_type_hints(struct, include_extras=True)


def scalar_code(hint: Any) -> str | None:
    """The NumPy type code of a scalar; None for a pointer or a struct."""
    return hint.__metadata__[0] if typing.get_origin(hint) is Annotated else None


def element_of(hint: Any) -> Any:
    """What a `Ptr[...]` points to; None for anything else."""
    return typing.get_args(hint)[0] if typing.get_origin(hint) is Ptr else None


@functools.cache
def dtype(struct: Any) -> np.dtype[np.void]:
    """The struct's layout, with addresses as 64-bit integers."""
    return np.dtype([(name, scalar_code(hint) or "u8") for name, hint in fields(struct).items()], align=True)


def record(struct: Any, values: Mapping[str, Any]) -> NDArray[np.uint8]:
    """The bytes of one struct, several times as quickly as NumPy makes them. Fields left out are 0."""
    zeros, pack = _packer(struct)
    return np.frombuffer(bytearray(pack(*{**zeros, **values}.values())), np.uint8)


@functools.cache
def _packer(struct: Any) -> tuple[dict[str, int], Callable[..., bytes]]:
    codes = "".join(_PACKING[scalar_code(hint)] for hint in fields(struct).values())
    padding = dtype(struct).itemsize - c_struct.calcsize(codes)
    return dict.fromkeys(fields(struct), 0), c_struct.Struct(f"{codes}{padding}x").pack
