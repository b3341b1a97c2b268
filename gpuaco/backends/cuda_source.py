"""The kernels' source, as the compiler gets it."""

from __future__ import annotations

import re
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
FOLDER = _PACKAGE / "kernels" if (_PACKAGE / "kernels").is_dir() else _PACKAGE.parent / "kernels"
"""A wheel has the kernels inside the package, and a checkout beside it."""


def source(path: Path) -> str:
    """A file with its headers written in, since CuPy's cache would not notice that one had changed."""
    return "\n".join(_lines(path, set())) + "\n"


def options(flags: tuple[str, ...]) -> tuple[str, ...]:
    """A fused multiply-add would round differently from the twins."""
    return ("--fmad=false", *(f"-DVARIANT_{flag.upper()}" for flag in sorted(flags)))


def _lines(path: Path, seen: set[str]) -> list[str]:
    seen.add(path.name)
    lines = [f'#line 1 "{path.name}"']
    for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1):
        included = re.match(r'\s*#include "(.+?)"', line)
        if included and included[1] not in seen:
            lines += [*_lines(path.with_name(included[1]), seen), f'#line {number + 1} "{path.name}"']
        else:
            lines.append("" if included or line == "#pragma once" else line)
    return lines
