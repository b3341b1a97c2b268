"""`python -m gpuaco.backends.cuda_layout` writes kernels/layout.cuh from the packed layout and tuning."""

from __future__ import annotations

from types import ModuleType
from typing import Any

from gpuaco.backends.cuda_source import FOLDER
from gpuaco.native.structs import Struct, dtype, element_of, fields, scalar_code
from gpuaco.packed import layout, tuning

_SCALARS = {"u1": "u8", "i4": "int", "i8": "i64", "f4": "f32", "f8": "f64"}
_PREAMBLE = """\
// Generated from gpuaco/packed/{layout,tuning}.py by `python -m gpuaco.backends.cuda_layout`. Do not edit.
#pragma once
#include "marks.cuh"
"""


def header() -> str:
    structs = [
        value for value in vars(layout).values() if isinstance(value, type) and Struct in value.__bases__
    ]
    declarations = "".join(f"struct {struct.__name__};\n" for struct in structs)
    return "\n".join(
        [_PREAMBLE, _constants(layout), _constants(tuning), declarations, *map(_struct, structs)]
    )


def _constants(module: ModuleType) -> str:
    lines = []
    for name, value in vars(module).items():
        if name.isupper() and isinstance(value, int | float):
            kind = "f64" if isinstance(value, float) else "int" if abs(value) < 1 << 31 else "i64"
            lines.append(f"constexpr {kind} {name} = {value!r};\n")
    return "".join(lines)


def _type(hint: Any) -> str:
    target = element_of(hint) or hint
    code = scalar_code(target)
    return (_SCALARS[code] if code else target.__name__) + ("" if scalar_code(hint) else "*")


def _struct(struct: Any) -> str:
    """Padding to a CPU's cache line is left out: it would put a field of every record in the same banks."""
    name, offsets = struct.__name__, dict(dtype(struct).fields or ())
    members = {field: hint for field, hint in fields(struct).items() if field != "padding"}
    size = offsets["padding"][1] if "padding" in offsets else dtype(struct).itemsize
    lines = [
        f"struct {name} {{",
        *(f"    {_type(hint)} {field};" for field, hint in members.items()),
        "};",
        f"static_assert(sizeof({name}) == {size});",
        "#ifndef __CUDACC_RTC__  // NVRTC has no offsetof without a header",
        *(f"static_assert(__builtin_offsetof({name}, {field}) == {offsets[field][1]});" for field in members),
        "#endif",
    ]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    (FOLDER / "layout.cuh").write_text(header())
