"""The kernels' source, as the compiler gets it."""

from __future__ import annotations

import re
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
FOLDER = _PACKAGE / "kernels" if (_PACKAGE / "kernels").is_dir() else _PACKAGE.parent / "kernels"
"""A wheel has the kernels inside the package, and a checkout beside it."""


def source(path: Path) -> str:
    """A file with its headers written in, since CuPy's cache would not notice that one had changed."""
    return "\n".join(_lines(path.resolve(), set())) + "\n"


def options(flags: tuple[str, ...]) -> tuple[str, ...]:
    """The compiler's options. A fused multiply-add would round differently from the twins."""
    return ("--fmad=false", *(f"-DVARIANT_{flag.upper()}=1" for flag in sorted(flags)))


def _lines(path: Path, seen: set[Path]) -> list[str]:
    seen.add(path)
    name = f"generated/{path.name}" if path.parent.name == "generated" else path.name
    lines = [f'#line 1 "{name}"']
    for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1):
        included = re.match(r'\s*#include "(.+?)"', line)
        if included and (header := (path.parent / included[1]).resolve()) not in seen:
            lines += [*_lines(header, seen), f'#line {number + 1} "{name}"']
        else:
            lines.append("" if included or line == "#pragma once" else line)
    return lines
