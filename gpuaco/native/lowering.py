"""Teaches Numba about `Struct` and `Ptr`.

Integers are widened to 64 bits when read and cut when written. Every field gets an alias class of
its own, so LLVM keeps in registers what a store elsewhere cannot have changed.
"""

from __future__ import annotations

import operator
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, imputils, types
from numba.core.typing import templates
from numba.extending import intrinsic, lower_builtin, models, register_model, typeof_impl

from gpuaco.native.structs import StructClass, dtype, element_of, fields, is_embedded, scalar_code, struct_of

_INDEX = ir.IntType(64)


class StructType(types.Type):
    def __init__(self, struct: Any) -> None:
        self.struct = struct
        super().__init__(struct.__name__)


class PtrType(types.Type):
    def __init__(self, element: Any) -> None:
        self.element = element
        super().__init__(f"Ptr_{scalar_code(element) or element.__name__}")


class _ClassType(types.Type):
    """The Numba type of a struct's class, as the argument of `local`."""

    def __init__(self, struct: Any) -> None:
        self.struct = struct
        super().__init__(f"Class_{struct.__name__}")


typeof_impl.register(StructClass)(lambda struct, _: _ClassType(struct))
imputils.lower_constant(_ClassType)(lambda context, *_: context.get_dummy_value())
register_model(_ClassType)(models.OpaqueModel)
register_model(StructType)(models.OpaqueModel)
register_model(PtrType)(models.OpaqueModel)


def value_type(hint: Any) -> Any:
    """The Numba type of a value that was declared with `hint`."""
    code = {int: "i8", float: "f8"}.get(hint) or scalar_code(hint)
    if code:
        return numba.from_dtype(np.dtype(code)) if code[0] == "f" else types.int64
    return PtrType(element_of(hint)) if element_of(hint) else StructType(struct_of(hint))


def _stored_type(hint: Any) -> Any:
    code = scalar_code(hint)
    return numba.from_dtype(np.dtype(code)) if code else value_type(hint)


def tag(builder: Any, access: Any, alias_class: str) -> None:
    module = builder.module
    node = module.add_metadata([alias_class, module.add_metadata(["gpuaco"]), _INDEX(0)])
    access.set_metadata("tbaa", module.add_metadata([node, node, _INDEX(0)]))


def _load(context: Any, builder: Any, address: Any, hint: Any, alias_class: str) -> Any:
    stored = _stored_type(hint)
    value = builder.load(builder.bitcast(address, context.get_value_type(stored).as_pointer()))
    tag(builder, value, alias_class)
    return context.cast(builder, value, stored, value_type(hint))


def _store(
    context: Any, builder: Any, address: Any, hint: Any, alias_class: str, value: Any, given: Any
) -> None:
    value = context.cast(builder, value, given, _stored_type(hint))
    tag(builder, builder.store(value, builder.bitcast(address, value.type.as_pointer())), alias_class)


def _field(builder: Any, owner: StructType, base: Any, name: str) -> tuple[Any, Any, str]:
    offset = dtype(owner.struct).fields[name][1]  # type: ignore[index]
    address = builder.gep(base, [_INDEX(offset)], inbounds=True)
    return address, fields(owner.struct)[name], f"{owner.name}.{name}"


def _element(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    hint = signature.args[0].element
    size = np.dtype(scalar_code(hint) or dtype(hint)).itemsize
    index = context.cast(builder, args[1], signature.args[1], types.int64)
    return builder.gep(args[0], [builder.mul(index, _INDEX(size), flags=["nsw"])], inbounds=True)


@templates.infer_getattr
class _Fields(templates.AttributeTemplate):
    key = StructType

    def generic_resolve(self, owner: StructType, name: str) -> Any:  # type: ignore[override]
        hint = fields(owner.struct).get(name)
        return hint and value_type(hint)


@imputils.lower_getattr_generic(StructType)
def _get_field(context: Any, builder: Any, owner: StructType, base: Any, name: str) -> Any:
    address, hint, alias_class = _field(builder, owner, base, name)
    return address if is_embedded(hint) else _load(context, builder, address, hint, alias_class)


@imputils.lower_setattr_generic(StructType)
def _set_field(context: Any, builder: Any, signature: Any, args: Any, name: str) -> None:
    _store(context, builder, *_field(builder, signature.args[0], args[0], name), args[1], signature.args[1])


def _declare(operation: Any, result: Any) -> None:
    class Template(templates.AbstractTemplate):
        def generic(self, args: Any, _: Any) -> Any:
            if isinstance(args[0], PtrType) and isinstance(args[1], types.Integer):
                return result(args[0])(*args)
            return None

    templates.infer_global(operation)(Template)


_declare(operator.getitem, lambda pointer: value_type(pointer.element))
_declare(operator.setitem, lambda pointer: types.none)
_declare(operator.add, lambda pointer: pointer)
lower_builtin(operator.add, PtrType, types.Integer)(_element)


@lower_builtin(operator.getitem, PtrType, types.Integer)
def _get_item(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    pointer = signature.args[0]
    address = _element(context, builder, signature, args)
    if not scalar_code(pointer.element):
        return address
    return _load(context, builder, address, pointer.element, pointer.name)


@lower_builtin(operator.setitem, PtrType, types.Integer, types.Any)
def _set_item(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    pointer = signature.args[0]
    address = _element(context, builder, signature, args)
    if scalar_code(pointer.element):
        _store(context, builder, address, pointer.element, pointer.name, args[2], signature.args[2])
    else:
        cgutils.raw_memcpy(builder, address, args[2], _INDEX(1), dtype(pointer.element).itemsize)
    return context.get_dummy_value()


@intrinsic
def local(_: Any, kind: Any) -> Any:
    """An array of one struct, which lasts until the calling function returns."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        words = cgutils.alloca_once(builder, ir.ArrayType(_INDEX, -(-dtype(kind.struct).itemsize // 8)))
        return builder.bitcast(words, cgutils.voidptr_t)

    return PtrType(kind.struct)(kind), generate


def _common(first: Any, second: Any) -> Any:
    """The type of a choice between two numbers, refusing the mix that would silently give a double."""
    first, second = types.unliteral(first), types.unliteral(second)
    if first != second:
        raise numba.TypingError(f"cannot choose between {first} and {second}")
    return first


def _extreme(comparison: str) -> Any:
    # Numba's own min and max are generic, and cost a compilation for each use.
    def typer(_: Any, first: Any, second: Any) -> Any:
        kind = _common(first, second)

        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            compare = builder.fcmp_ordered if isinstance(kind, types.Float) else builder.icmp_signed
            return builder.select(compare(comparison, *args), *args)

        return kind(kind, kind), generate

    return intrinsic(typer)


lesser = _extreme("<")
greater = _extreme(">")


@intrinsic
def choose(_: Any, condition: Any, first: Any, second: Any) -> Any:
    """`first if condition else second` with no branch, for conditions that cannot be predicted."""
    kind = _common(first, second)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        chosen = builder.select(*args)
        chosen.set_metadata("unpredictable", builder.module.add_metadata([]))
        return chosen

    return kind(types.boolean, kind, kind), generate


@intrinsic
def shift_right(_: Any, value: Any, bits: Any) -> Any:
    """Shift as if unsigned."""
    return types.int64(types.int64, types.int64), lambda context, builder, signature, args: builder.lshr(
        *args
    )


@intrinsic
def wrapped_product(_: Any, first: Any, second: Any) -> Any:
    """Multiply modulo 2**64."""
    return types.int64(types.int64, types.int64), lambda context, builder, signature, args: builder.mul(*args)


@intrinsic
def float_bits(_: Any, value: Any) -> Any:
    """The bit pattern of a single-precision number, as a signed 32-bit integer."""
    return types.int64(types.float32), lambda context, builder, signature, args: builder.sext(
        builder.bitcast(args[0], ir.IntType(32)), _INDEX
    )


@intrinsic
def square_root(_: Any, value: Any) -> Any:
    """Correctly rounded in the argument's own precision, with no call to a library."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind = args[0].type
        return builder.call(
            builder.module.declare_intrinsic("llvm.sqrt", [kind], ir.FunctionType(kind, [kind])), args
        )

    return value(value), generate
