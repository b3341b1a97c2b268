"""Translates functions to LLVM with Numba's compiler, each once, and leaves the linking until the end.

`numba.njit` would also optimise each function and make machine code of it, and then again inside
each of its callers, and once more for each constant argument. That doubles the first run's wait.
"""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

from numba.core import compiler, imputils, types
from numba.core.registry import cpu_target
from numba.extending import models, register_model, typeof_impl

TRANSLATED: list[str] = []
"""The LLVM source of every function so far."""


def translate(
    function: Callable[..., Any], arguments: tuple[Any, ...], *, inline: bool = False, exported: bool = False
) -> Any:
    # With no reference counts and no division checks, the result needs none of Numba's run time.
    flags: Any = compiler.Flags()
    flags.nrt, flags.error_model, flags.forceinline = False, "numpy", inline
    flags.no_compile, flags.no_cpython_wrapper, flags.no_cfunc_wrapper = True, True, not exported
    flags.no_rewrites = True
    result = compiler.compile_extra(
        cpu_target.typing_context,
        cpu_target.target_context,
        function,
        arguments,
        types.int64 if exported else None,
        flags,
        {},
    )
    TRANSLATED.append(result.library.get_llvm_str())
    return result


class Function:
    """A function that compiled code can call."""

    def __init__(self, function: Callable[..., Any], *, inline: bool) -> None:
        self.function, self.inline = function, inline
        self.signatures: dict[tuple[Any, ...], Any] = {}


class _FunctionType(types.Callable, types.Opaque):
    def __init__(self, callee: Function) -> None:
        self.callee = callee
        super().__init__(f"{callee.function.__module__}.{callee.function.__name__}")

    def get_call_type(self, context: Any, args: Any, kws: Any) -> Any:
        callee, arguments = self.callee, tuple(map(types.unliteral, args))
        if arguments not in callee.signatures:
            result = translate(callee.function, arguments, inline=callee.inline)
            cpu_target.target_context.insert_user_function((callee, arguments), result.fndesc)
            callee.signatures[arguments] = result.signature
        return callee.signatures[arguments]

    def get_call_signatures(self) -> tuple[list[Any], bool]:
        return list(self.callee.signatures.values()), True

    def get_impl_key(self, signature: Any) -> Any:
        return self.callee, tuple(signature.args)


register_model(_FunctionType)(models.OpaqueModel)
typeof_impl.register(Function)(lambda callee, _: _FunctionType(callee))
imputils.lower_constant(_FunctionType)(lambda context, *_: context.get_dummy_value())


def remember_call_types() -> None:
    """Numba works out `int + int` afresh at every use and in every pass, trying each template in turn."""
    context = cpu_target.typing_context
    resolve = context.resolve_function_type
    remembered = functools.cache(lambda callee, arguments: resolve(callee, arguments, {}))
    context.resolve_function_type = lambda callee, arguments, keywords: (
        resolve(callee, arguments, keywords) if keywords else remembered(callee, tuple(arguments))
    )
