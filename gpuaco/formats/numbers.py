"""Numbers as people and spreadsheets write them: 1.234,5 or 1 234.5 or 12 kg or 52°22'N."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterable
from typing import Any

from gpuaco.formats.text import quoted
from gpuaco.model.errors import InputError

_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.A)
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_WRITTEN = {
    mark: re.compile(
        rf"[-+]?((\d+|[1-9]\d{{0,2}}([{group} '\u2019]\d{{3}})+)([{mark}]\d*)?|[{mark}]\d+)([eE][-+]?\d+)?",
        re.A,
    )
    for mark, group in ((".", ","), (",", "."))
}
_AFFIXED = re.compile(r"[$€£¥]? ?([-+]?[\d.,][\d.,' \u2019]*?(?:[eE][-+]?\d+)?) ?(?:[$€£¥]|([^\W\d]+3?)\.?)?")
_DEGREES = re.compile(
    r"([NSEW])? ?(-?[\d.,]+) ?[°o]? ?"
    r"(?:([\d.,]+) ?['\u2032] ?(?:([\d.,]+) ?(?:\"|''|\u2032\u2032))?)? ?([NSEW])?"
)


def tidy(text: str) -> str:
    """The text with full-width digits and typographic signs and spaces replaced by plain ones."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("\u2212", "-").replace("\u2013", "-")
    return text.removeprefix("'").strip()


def split_unit(text: str) -> tuple[str, str]:
    match = _AFFIXED.fullmatch(text) if len(text) < 80 else None
    return (match[1], (match[2] or "").lower()) if match else (text, "")


def marks(cells: Iterable[Any]) -> set[str]:
    """The decimal marks of those cells that can be read in only one way."""
    proven = set()
    for cell in cells:
        if type(cell) is str and ("," in cell or "." in cell):
            digits = split_unit(tidy(cell))[0]
            fitting = [mark for mark, pattern in _WRITTEN.items() if pattern.fullmatch(digits)]
            if len(fitting) == 1:
                proven.add(fitting[0])
    return proven


def could_be_either(digits: str) -> bool:
    return _EITHER.fullmatch(digits) is not None


def parse(digits: str, mark: str | None) -> float:
    """The number in text from `tidy`. An ambiguous one such as 1,234 needs the decimal `mark`."""
    if either := _EITHER.fullmatch(digits):
        if mark is None:
            raise InputError(
                f"{quoted(digits)} could be {digits.replace(either[1], '')} or {digits.replace(',', '.')}; "
                "say which mark is the decimal one with --decimal . or --decimal ,"
            )
    elif _PLAIN.fullmatch(digits):
        return finite(float(digits), digits)
    else:
        mark = next((mark for mark, pattern in _WRITTEN.items() if pattern.fullmatch(digits)), None)
        if mark is None:
            raise InputError(f"{quoted(digits)} is not a number")
    return finite(float(re.sub(rf"[^-+\deE{mark}]", "", digits).replace(",", ".")), digits)


def finite(value: float, written: object) -> float:
    if not abs(value) < 1e100:
        raise InputError(
            f"{quoted(written)} is too large" if not math.isnan(value) else "NaN is not a number"
        )
    return float(value)


def degrees(text: str) -> float:
    """Decimal degrees, or degrees, minutes and seconds. No angle has thousands, so any mark is decimal."""
    if _PLAIN.fullmatch(text):
        return finite(float(text), text)
    match = _DEGREES.fullmatch(text) if len(text) < 80 else None
    parts = [(part or "0").replace(",", ".") for part in match.groups()[1:4]] if match else []
    if not match or not all(map(_PLAIN.fullmatch, parts)):
        mangled = re.fullmatch(r"-?\d{1,3}([.,]\d{3}){2,}", text)
        hint = "; has a spreadsheet taken its decimal mark for thousands? Keep one mark" if mangled else ""
        raise InputError(f"{quoted(text)} is not a number of degrees{hint}")
    size = abs(float(parts[0])) + float(parts[1]) / 60 + float(parts[2]) / 3600
    return -size if parts[0].startswith("-") or (match[1] or match[5]) in ("S", "W") else size
