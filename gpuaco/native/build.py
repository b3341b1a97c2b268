"""Compiles a module's entry points to one object file: `python -m gpuaco.native.build MODULE FLAGS`.

The library goes to standard output: a line of JSON with each entry's argument types, then the code.
"""

from __future__ import annotations

import gc
import importlib
import json
import os
import sys
import typing
from typing import Any

import llvmlite.binding as llvm

from gpuaco.native import functions, lowering, marks
from gpuaco.native.library import host_machine

_ARGUMENT_CODES = {int: "int", float: "float"}


def build(module_name: str, flags: list[str]) -> bytes:
    marks.FLAGS.update(flags)
    functions.remember_call_types()
    module = importlib.import_module(module_name)
    entries = {name: value for name, value in vars(module).items() if hasattr(value, "is_entry")}
    signatures, symbols = {}, {}
    for name, function in entries.items():
        hints = typing.get_type_hints(function, include_extras=True)
        del hints["return"]
        signatures[name] = [_ARGUMENT_CODES.get(hint, "pointer") for hint in hints.values()]
        arguments = tuple(map(lowering.value_type, hints.values()))
        symbols[name] = functions.translate(function, arguments, exported=True).fndesc.llvm_cfunc_wrapper_name
    whole, *others = map(llvm.parse_assembly, functions.TRANSLATED)
    for part in others:
        whole.link_in(part)
    for name, symbol in symbols.items():
        whole.get_function(symbol).name = f"gpuaco_{name}"
    return json.dumps(signatures).encode() + b"\n" + _machine_code(whole)


def _machine_code(module: Any) -> bytes:
    for symbol in (*module.functions, *module.global_variables):
        if not symbol.is_declaration and not symbol.name.startswith("gpuaco_"):
            symbol.linkage = "internal"
    machine = host_machine()
    options = llvm.create_pipeline_tuning_options(speed_level=3)
    options.loop_unrolling = False
    builder = llvm.create_pass_builder(machine, options)
    builder.getModulePassManager().run(module, builder)
    # Numba's run time is not there when the library is loaded.
    needed = [f.name for f in module.functions if f.is_declaration and not f.name.startswith("llvm.")]
    if needed:
        raise RuntimeError(f"compiled code must not raise or allocate, but it needs {', '.join(needed)}")
    return bytes(machine.emit_object(module))


if __name__ == "__main__":
    gc.disable()  # a fifth of the time, in a process that is about to end
    sys.stdout.buffer.write(build(sys.argv[1], sys.argv[2:]))
    sys.stdout.flush()
    os._exit(0)  # tidying up the compiler's objects would take seconds
