"""Formats numbers and users' text for display."""

from __future__ import annotations

import re
from collections.abc import Iterable

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """Spell out control characters: a terminal would obey them, and XML cannot hold them."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text)


def amount(value: float) -> str:
    """A cost or a distance: two decimals, or three digits of something smaller than those show."""
    return f"{value:.3g}" if 0 < abs(value) < 0.1 else f"{value:.2f}"


def brief(value: float) -> str:
    """A load or a duration, without trailing zeros."""
    return amount(value) if 0 < abs(value) < 0.1 else amount(value).rstrip("0").rstrip(".")


def loads(values: Iterable[float]) -> str:
    return ", ".join(map(brief, values))


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
