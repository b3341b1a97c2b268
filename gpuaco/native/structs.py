"""C structs declared once, for NumPy on the host, Numba in the twins and C++ in the kernels."""

from __future__ import annotations

import functools
import typing
from typing import Annotated, Any, Generic, TypeVar

import numpy as np

T = TypeVar("T")

U8 = Annotated[int, "u1"]
I32 = Annotated[int, "i4"]
I64 = Annotated[int, "i8"]
F32 = Annotated[float, "f4"]
F64 = Annotated[float, "f8"]

VECTOR = 8
"""Numbers in one of `vectors.py`'s vectors. An array that is read by vectors has this many to spare."""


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
