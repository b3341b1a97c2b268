"""Compiles a module's entry points to one object file.

A library is a line of JSON, with each entry's argument types and each struct's layout, and then the code.
"""

from __future__ import annotations

import importlib
import json
import typing
from collections.abc import Iterable
from typing import Any

import llvmlite.binding as llvm

from gpuaco.native import functions, lowering, marks, structs
from gpuaco.native.target import host_machine

_ARGUMENT_CODES = {int: "int", float: "float"}


def build(module_name: str, flags: Iterable[str]) -> bytes:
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
    header = {"entries": signatures, "layouts": structs.layouts()}
    return json.dumps(header).encode() + b"\n" + _machine_code(whole)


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
