"""Numbers separated by spaces, as the benchmark formats hold them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from gpuaco.formats.context import Context
from gpuaco.formats.text import quoted
from gpuaco.model.errors import InputError

_PUNCTUATED = re.compile(r"^[-+\d.eE \t\"]*+[,;\"][-+\d.eE \t\",;]*+$|^[-+\d.eE \t]*+\".*$", re.M)
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_LINE = re.compile(r"[^\n]*\n?")
_TYPOGRAPHY = {0xA0: " ", 0x202F: " ", 0x3000: " ", 0x2212: "-", 0x200B: None, 0xFF1A: ":"}


class Line(NamedTuple):
    number: int
    words: list[str]

    def error(self, cause: str) -> InputError:
        return InputError(f"line {self.number}: {cause}")

    def value(self, position: int, what: str) -> float:
        word = self.words[position]
        if not is_number(word) or not math.isfinite(value := float(word)):
            raise self.error(f"{what} must be a finite number, not {quoted(word)}")
        return value

    def amount(self, position: int, what: str) -> float:
        if (value := self.value(position, what)) < 0:
            raise self.error(f"{what} is negative ({self.words[position]})")
        return value

    def whole(self, position: int, what: str) -> int:
        if not (value := self.amount(position, what)).is_integer():
            raise self.error(f"{what} must be a whole number, not {quoted(self.words[position])}")
        return int(value)

    def window(self, position: int, whose: str) -> tuple[float, float]:
        opens = self.value(position, f"the opening time of {whose}")
        if self.words[position + 1].lower() in ("inf", "infinity"):
            return opens, math.inf
        closes = self.value(position + 1, f"the closing time of {whose}")
        if closes < opens:
            raise self.error(f"the window of {whose} opens at {opens:.12g}, after it closes at {closes:.12g}")
        return opens, closes

    @property
    def numeric(self) -> bool:
        return all(map(is_number, self.words))


def is_number(word: str) -> bool:
    try:
        float(word)
    except ValueError:
        return False
    return "_" not in word


def lines(text: str, first: int = 1) -> Iterator[Line]:
    """The lines that hold something, without `#` comments."""
    for number, match in enumerate(_LINE.finditer(text), first):
        if words := match[0].partition("#")[0].split():
            yield Line(number, words)


def plain(text: str, context: Context) -> str:
    """Undo a trip through a spreadsheet: commas or semicolons between numbers, and decimal commas."""
    if not text.isascii():
        text = text.translate(_TYPOGRAPHY)
    if not any(mark in text for mark in ',;"'):
        return text
    rows = [match[0] for match in _PUNCTUATED.finditer(text)]
    decimal_comma = _has_decimal_commas(rows, context)

    def respell(match: re.Match[str]) -> str:
        return match[0].replace(",", "." if decimal_comma else " ").replace(";", " ").replace('"', " ")

    return _PUNCTUATED.sub(respell, text) if rows else text


def _has_decimal_commas(rows: list[str], context: Context) -> bool:
    words = [word for row in rows for word in re.split(r'[\s;"]+', row) if "," in word]
    if not words or not all(re.fullmatch(r"[-+]?\d+,\d+([eE][-+]?\d+)?", word) for word in words):
        return False
    if (
        context.decimal != ","
        and all(map(_THOUSANDS.fullmatch, words))
        and not any(";" in row for row in rows)
    ):
        raise InputError(
            f"{quoted(words[0])} may have a decimal comma or a thousands separator; "
            "give --decimal , for the first, or remove the separators"
        )
    return True
