"""`python -m gpuaco.backends.cuda_headers` writes kernels/generated: a header for each module of the core."""

from __future__ import annotations

import ast
import importlib
import inspect
import textwrap
from collections.abc import Iterator
from types import ModuleType
from typing import Any

from gpuaco.backends.cuda_source import FOLDER
from gpuaco.backends.cuda_translate import Translator
from gpuaco.backends.cuda_types import stored_type, type_of_constant
from gpuaco.native.structs import Struct, dtype, fields

GENERATED = FOLDER / "generated"

_KERNELS = ("gpuaco.core.construct", "gpuaco.core.rebuild", "gpuaco.core.cooperate", "gpuaco.core.trails")
_SOURCES = ("gpuaco.core.", "gpuaco.packed.layout", "gpuaco.packed.lengths")


def headers() -> dict[str, str]:
    """By file name."""
    found: dict[str, str] = {}
    cooperative = {"on_one_lane", "across", "first_where"}
    for name in _KERNELS:
        _add_header(importlib.import_module(name), found, cooperative)
    return found


def _file_name(module: ModuleType) -> str:
    return f"{module.__name__.rpartition('.')[2]}.cuh"


def _add_header(module: ModuleType, found: dict[str, str], cooperative: set[str]) -> None:
    """After those that it includes. `cooperative` gains the functions that all lanes must call together."""
    if _file_name(module) in found:
        return
    source, path = inspect.getsource(module), module.__name__.replace(".", "/")
    nodes, imported = ast.parse(source).body, list(_imports(module, ast.parse(source)))
    for other in imported:
        _add_header(other, found, cooperative)
    lines = [f"// Generated from {path}.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.", "//"]
    lines += [*_comment(module.__doc__), "#pragma once", '#include "../warp.cuh"']
    lines += [*sorted({f'#include "{_file_name(other)}"' for other in imported}), ""]
    by_hand = FOLDER / _file_name(module)
    for node in nodes:
        if isinstance(node, ast.Assign):
            lines += _constants(node, vars(module))
        elif isinstance(node, ast.ClassDef):
            lines += ["", *_struct(getattr(module, node.name))]
        elif isinstance(node, ast.FunctionDef) and not node.name.startswith("_"):
            translator = Translator(node, vars(module), source.splitlines(), cooperative)
            if "by_hand" in translator.marks:
                mark, rest = _mark_by_hand(by_hand.read_text(), node.name), [f"{translator.prototype()};"]
            else:
                rest = [f"{translator.prototype()} {{", *translator.body(), "}"]
                mark = "WARP" if translator.callees & cooperative else "LANE"
                mark += " OUT_OF_LINE" * ("out_of_line" in translator.marks)
            cooperative |= {node.name} if mark.startswith("WARP") else set()
            lines += ["", *_comment(ast.get_docstring(node)), f"{mark} {rest[0]}", *rest[1:]]
    lines += ["", f'#include "../{by_hand.name}"'] * by_hand.exists()
    found[_file_name(module)] = "\n".join(lines).replace("\n\n\n", "\n\n").rstrip() + "\n"


def _imports(module: ModuleType, tree: ast.Module) -> Iterator[ModuleType]:
    for node in tree.body:
        if isinstance(node, ast.ImportFrom) and node.module:
            for alias in node.names:
                value = vars(module).get(alias.name)
                name = value.__name__ if isinstance(value, ModuleType) else node.module
                if name.startswith(_SOURCES):
                    yield importlib.import_module(name)


def _comment(text: str | None) -> list[str]:
    return (
        textwrap.indent(inspect.cleandoc(text or ""), "// ", lambda line: True)
        .replace("// \n", "//\n")
        .splitlines()
    )


def _mark_by_hand(text: str, name: str) -> str:
    """LANE or WARP, and perhaps OUT_OF_LINE, as the hand-written definition has it."""
    [line] = [
        line
        for line in text.splitlines()
        if line.startswith(("LANE", "WARP")) and f" {name}(" in line.split("(")[0] + "("
    ]
    return line[:4] + " OUT_OF_LINE" * ("OUT_OF_LINE" in line)


def _constants(node: ast.Assign, scope: dict[str, Any]) -> Iterator[str]:
    match node:
        case ast.Assign([ast.Name(name)], ast.Call(ast.Name("flag"), [ast.Constant(str(flag))])):
            yield f"#ifndef VARIANT_{flag.upper()}\n#define VARIANT_{flag.upper()} 0\n#endif"
            yield f"constexpr bool {name} = VARIANT_{flag.upper()};"
        case ast.Assign([target]):
            for part in ast.walk(target):
                if isinstance(part, ast.Name) and part.id.isupper() and not part.id.startswith("_"):
                    value = scope[part.id]
                    yield f"constexpr {type_of_constant(value)} {part.id} = {value!s};"


def _struct(struct: Any) -> list[str]:
    """Padding to a CPU's cache line is left out: it would put a field of every record in the same banks."""
    name, offsets = (
        struct.__name__,
        {field: entry[1] for field, entry in dict(dtype(struct).fields or ()).items()},
    )
    members = {field: hint for field, hint in fields(struct).items() if field != "padding"}
    [base] = struct.__bases__
    own = {field: hint for field, hint in members.items() if field not in fields(base)}
    return [
        *_comment(struct.__doc__),
        f"struct {name}{'' if base is Struct else ' : ' + base.__name__} {{",
        *(f"    {stored_type(hint)} {field};" for field, hint in own.items()),
        "};",
        f"static_assert(sizeof({name}) == {offsets.get('padding', dtype(struct).itemsize)});",
        *(f"CHECK_OFFSET({name}, {field}, {offsets[field]});" for field in own if base is Struct),
    ]


def main() -> None:
    texts = headers()
    GENERATED.mkdir(exist_ok=True)
    for stale in set(GENERATED.iterdir()) - {GENERATED / name for name in texts}:
        stale.unlink()
    for name, text in texts.items():
        (GENERATED / name).write_text(text)


if __name__ == "__main__":
    main()
