"""Figures and tables as text. A figure that is missing, NaN, is a blank."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from gpuaco.formats.files import write_atomically


def show(value: float, decimals: int = 2) -> str:
    return "" if math.isnan(value) else f"{value:.{decimals}f}"


def gap(ours: float, theirs: float) -> str:
    return "" if math.isnan(ours + theirs) else f"{round(100 * (ours / theirs - 1), 1) + 0:+.1f}%"


def plan(distance: float, vehicles: float) -> str:
    return "" if math.isnan(distance) else f"{distance:.2f} ({round(vehicles, 1):g})"


def table(title: str, heads: str, rows: Iterable[Sequence[str]]) -> str:
    """A column whose head ends in a colon holds words, like the first."""
    first, *others = heads.split("|")
    rule = ["---", *("---" if head.endswith(":") else "--:" for head in others)]
    lines = [[first, *(head.removesuffix(":") for head in others)], rule, *rows]
    return f"{title}\n\n" + "\n".join(f"| {' | '.join(line)} |" for line in lines)


def write(page: Path, block: str, text: str) -> None:
    """Replaces what stands between a block's two marks."""
    start, end = f"<!-- tables: {block} -->\n", "<!-- end of tables -->"
    whole, found = re.subn(
        f"{start}.*?{end}", lambda _: f"{start}{text}\n{end}", page.read_text("utf-8"), flags=re.DOTALL
    )
    if not found:
        raise ValueError(f"{page} has no place marked for the tables of {block}")
    write_atomically(page, whole)
