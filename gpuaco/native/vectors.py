"""Short vectors of 32-bit numbers, for a loop that LLVM's own vectoriser wraps in too much.

They take the usual operators, between two vectors of one kind or with a number on the right.
"""

from __future__ import annotations

import operator
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.typing import templates
from numba.extending import intrinsic, lower_builtin, models, register_model

from gpuaco.native.lowering import PtrType, tag
from gpuaco.native.structs import VECTOR, scalar_code
from gpuaco.native.target import processor

WIDTH = VECTOR if "+avx512f" in processor()[1] else VECTOR // 2
"""Numbers in a vector. One that takes two registers is slower than two turns of the loop."""

_ELEMENTS = {types.float32: ir.FloatType(), types.int32: ir.IntType(32), types.boolean: ir.IntType(1)}
_ARITHMETIC = {
    operator.add: "add",
    operator.mul: "mul",
    operator.and_: "and_",
    operator.xor: "xor",
    operator.rshift: "ashr",
}
_COMPARISONS = {operator.le: "<=", operator.ge: ">=", operator.gt: ">", operator.eq: "=="}


class VectorType(types.Type):
    def __init__(self, element: Any) -> None:
        self.element, self.llvm = element, ir.VectorType(_ELEMENTS[element], WIDTH)
        super().__init__(f"Vector_{element}")


@register_model(VectorType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: VectorType) -> None:
        super().__init__(manager, kind, kind.llvm)


_INTS = VectorType(types.int32)


def _as_vector(context: Any, builder: Any, value: Any, given: Any, kind: VectorType) -> Any:
    if isinstance(given, VectorType):
        return value
    empty = ir.Constant(kind.llvm, None)
    first = builder.insert_element(
        empty, context.cast(builder, value, given, kind.element), ir.IntType(32)(0)
    )
    return builder.shuffle_vector(first, empty, ir.Constant(_INTS.llvm, None))


def _declare(operation: Any) -> None:
    class Template(templates.AbstractTemplate):
        def generic(self, args: Any, _: Any) -> Any:
            if not isinstance(args[0], VectorType):
                return None
            return (VectorType(types.boolean) if operation in _COMPARISONS else args[0])(*args)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind, floats = signature.args[0], signature.args[0].element == types.float32
        operands = args[0], _as_vector(context, builder, args[1], signature.args[1], kind)
        if operation in _COMPARISONS:
            return (builder.fcmp_ordered if floats else builder.icmp_signed)(
                _COMPARISONS[operation], *operands
            )
        return getattr(builder, "f" * floats + _ARITHMETIC[operation])(*operands)

    templates.infer_global(operation)(Template)
    for right in (VectorType, types.Number):
        lower_builtin(operation, VectorType, right)(generate)


for _operation in (*_ARITHMETIC, *_COMPARISONS):
    _declare(_operation)


def _pointed_to(pointer: PtrType) -> VectorType:
    return VectorType({"f4": types.float32, "i4": types.int32}[str(scalar_code(pointer.element))])


@intrinsic
def load(_: Any, pointer: Any) -> Any:
    kind = _pointed_to(pointer)
    return kind(pointer), lambda context, builder, signature, args: builder.load(
        builder.bitcast(args[0], kind.llvm.as_pointer()), align=4
    )


@intrinsic
def store(_: Any, pointer: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = builder.bitcast(args[0], args[1].type.as_pointer())
        tag(builder, builder.store(args[1], address, align=4), pointer.name)
        return context.get_dummy_value()

    return types.none(pointer, _pointed_to(pointer)), generate


@intrinsic
def counting(_: Any) -> Any:
    """0, 1, 2 and so on."""
    return _INTS(), lambda *_: ir.Constant(_INTS.llvm, list(range(WIDTH)))


@intrinsic
def bits_of(_: Any, floats: Any) -> Any:
    return _INTS(floats), lambda context, builder, signature, args: builder.bitcast(args[0], _INTS.llvm)


@intrinsic
def where(_: Any, conditions: Any, ints: Any, otherwise: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.select(*args[:2], _as_vector(context, builder, args[2], signature.args[2], _INTS))

    return _INTS(conditions, _INTS, otherwise), generate


def _reduction(name: str) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        prototype = ir.FunctionType(ir.IntType(32), [_INTS.llvm])
        function = cgutils.get_or_insert_function(
            builder.module, prototype, f"llvm.vector.reduce.{name}.v{WIDTH}i32"
        )
        return builder.sext(builder.call(function, args), ir.IntType(64))

    return intrinsic(lambda _, ints: (types.int64(_INTS), generate))


least, greatest = _reduction("smin"), _reduction("smax")
