"""Numbers separated by spaces, as the benchmark formats hold them."""

from __future__ import annotations

import csv
import math
import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from gpuaco.formats import numbers
from gpuaco.formats.context import Context
from gpuaco.formats.text import quoted
from gpuaco.model.errors import InputError

_PUNCTUATED = re.compile(r'^(?=[ \t"]*+[-+.\d,;])[^\n#,;"]*+[,;"][^\n#]*+', re.M)
_DECIMAL_COMMA = re.compile(r"[-+]?[\d.]+,\d+([eE][-+]?\d+)?")
_CELL_ERROR = re.compile(r"#(?=DIV/0!|N/A|VALUE!|REF!|NAME\?|NUM!)")
"""The # that begins a spreadsheet's error value, which must not be taken for a comment."""
_JUDGED_ROWS = 2000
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
            raise self.error(f"{what} is negative ({self.words[position]}); it must be 0 or more")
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
            raise self.error(
                f"the window of {whose} opens at {opens:.12g}, after it closes at {closes:.12g}; "
                "put the earlier time first"
            )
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
    """The text with a spreadsheet's commas or semicolons between numbers, and its decimal commas, undone."""
    if not text.isascii():
        text = text.translate(_TYPOGRAPHY)
    if "#" in text:
        text = _CELL_ERROR.sub("", text)
    if not any(mark in text for mark in ',;"'):
        return text
    rows = [match[0] for match in islice(_PUNCTUATED.finditer(text), _JUDGED_ROWS)]
    if not rows:
        return text
    delimiter = _delimiter(rows)
    proven = numbers.marks(cell for row in rows for cell in _cells(row, delimiter))
    mark = context.decimal or (proven.pop() if len(proven) == 1 else None)

    def respell(match: re.Match[str]) -> str:
        try:
            return " ".join(_respelt(cell, mark, delimiter) for cell in _cells(match[0], delimiter))
        except InputError as error:
            raise Line(text.count("\n", 0, match.start()) + 1, []).error(str(error)) from None

    return _PUNCTUATED.sub(respell, text)


def _delimiter(rows: list[str]) -> str:
    if any(";" in row for row in rows):
        return ";"
    words = [word.strip('"') for row in rows for word in row.split() if "," in word]
    return " " if all(map(_DECIMAL_COMMA.fullmatch, words)) else ","


def _cells(row: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return row.replace('"', " ").split()
    try:
        return [cell.strip() for cell in next(csv.reader([row], delimiter=delimiter, skipinitialspace=True))]
    except csv.Error:
        return [row]


def _respelt(cell: str, mark: str | None, delimiter: str) -> str:
    if numbers.could_be_either(cell):
        return repr(numbers.parse(cell, mark or ("." if "." in cell and delimiter != ";" else None)))
    if is_number(cell):
        return cell
    try:
        # One cell may hold a whole line of numbers, so spaces group digits only between semicolons.
        return cell if " " in cell and delimiter != ";" else repr(numbers.parse(cell, mark))
    except InputError:
        return cell
