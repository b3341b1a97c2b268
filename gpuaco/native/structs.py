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

Ref = Annotated[T, None]
"""A field that points to one struct."""

_PACKING = {"u1": "?", "i4": "i", "i8": "q", "f4": "f", "f8": "d", None: "Q"}

VECTOR = 16
"""Numbers in the widest vector of `vectors.py`. An array that is read by vectors has this many to spare."""


_BY_NAME: dict[str, type[Struct]] = {}


class StructClass(type):
    """Lets Numba tell a struct's class from any other."""


class Struct(metaclass=StructClass):
    """Base of a C struct, whose annotations are its fields, after those of any struct that it extends.

    Compiled code holds one by reference. A field whose type is another struct holds it in place, as in C.
    """

    def __init_subclass__(cls) -> None:
        _BY_NAME[cls.__name__] = cls

    @staticmethod
    def named(name: str) -> type[Struct]:
        return _BY_NAME[name]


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


def struct_of(hint: Any) -> Any:
    """The struct that a hint or a `Ref` names; None for anything else."""
    target = hint.__origin__ if typing.get_origin(hint) is Annotated else hint
    return target if isinstance(target, StructClass) else None


def is_embedded(hint: Any) -> bool:
    return isinstance(hint, StructClass)


@functools.cache
def dtype(struct: Any) -> np.dtype[np.void]:
    """The struct's layout, with addresses as 64-bit integers."""
    layouts = [
        dtype(hint) if is_embedded(hint) else scalar_code(hint) or "u8" for hint in fields(struct).values()
    ]
    return np.dtype(list(zip(fields(struct), layouts, strict=True)), align=True)


def leaves(struct: Any) -> dict[str, tuple[int, Any]]:
    """The offset and the hint of each field by its dotted path, going into the structs held in place."""
    found: dict[str, tuple[int, Any]] = {}
    for name, hint in fields(struct).items():
        offset = dict(dtype(struct).fields or ())[name][1]
        inner = (
            {f".{path}": leaf for path, leaf in leaves(hint).items()}
            if is_embedded(hint)
            else {"": (0, hint)}
        )
        found |= {name + path: (offset + within, leaf) for path, (within, leaf) in inner.items()}
    return found


def layouts() -> dict[str, str]:
    """The layout of every struct that has been declared, by the struct's name."""
    return {name: _layout(struct) for name, struct in _BY_NAME.items()}


def have_layouts(expected: Mapping[str, str]) -> bool:
    """Whether the structs of this process are as in `layouts` of another. Either may have more."""
    return all(_layout(_BY_NAME[name]) == expected[name] for name in expected if name in _BY_NAME)


@functools.cache
def _layout(struct: Any) -> str:
    """The names and types of the fields in order, which decide their offsets."""
    return ",".join(f"{name}:{_spelling(hint)}" for name, hint in fields(struct).items())


def _spelling(hint: Any) -> str:
    if element := element_of(hint):
        return f"{_spelling(element)}[]"
    return scalar_code(hint) or struct_of(hint).__name__ + ("" if is_embedded(hint) else "*")


def record(struct: Any, values: Mapping[str, Any]) -> NDArray[np.uint8]:
    """The bytes of one flat struct, several times as quickly as NumPy makes them. Fields left out are 0."""
    zeros, pack = _packer(struct)
    return np.frombuffer(bytearray(pack(*{**zeros, **values}.values())), np.uint8)


@functools.cache
def _packer(struct: Any) -> tuple[dict[str, int], Callable[..., bytes]]:
    codes = "".join(_PACKING[scalar_code(hint)] for hint in fields(struct).values())
    padding = dtype(struct).itemsize - c_struct.calcsize(codes)
    return dict.fromkeys(fields(struct), 0), c_struct.Struct(f"{codes}{padding}x").pack
