"""Times as people and spreadsheets write them: 14:30, 2:30 PM, 14h30, 2025-03-01 14:30, 01/03/2025."""

from __future__ import annotations

import re
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import Any

from gpuaco.formats.numbers import tidy
from gpuaco.formats.text import quoted
from gpuaco.model.errors import InputError

Moment = timedelta | datetime | date
"""A time of day is the time since midnight."""

SPREADSHEET_EPOCH = datetime(1899, 12, 30)
_DAY_ZERO = {1900: datetime(1899, 12, 31), 1904: datetime(1904, 1, 1)}
_CLOCK = re.compile(
    r"(?P<before>上午|下午|晚上)? ?(?P<hour>\d{1,3})"
    r"(?:(?P<mark>[:.hu时点]) ?(?P<minute>[0-5]\d)?(?:分|:(?P<second>[0-5]\d(?:[.,]\d+)?))?)?"
    r" ?(?:(?P<half>[ap])\.? ?m?\.?|(?P<word>uhr|uur|h|hrs))?",
    re.I,
)
_NAMED = {"noon": timedelta(hours=12), "midnight": timedelta(0)}
_YEAR_FIRST = re.compile(r"(\d{4})[-/.年](\d\d?)[-/.月](\d\d?)日?(?!\d)[T ,]*(.*)")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)(?![\d:])[ ,]*(.*)")
_DAY_MONTH = re.compile(
    r"(?P<day>\d\d?)[-. ]+(?P<month>[a-z]{3,9})[-., ]+(?P<year>\d{4}|\d\d)\b[ ,]*(.*)", re.I
)
_MONTH_DAY = re.compile(r"(?P<month>[a-z]{3,9})\.? (?P<day>\d\d?),? (?P<year>\d{4})\b[ ,]*(.*)", re.I)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_ZONE = re.compile(r"(.*?\d.*?) ?(Z|UTC|GMT|[-+]\d\d(?::?\d\d)?)")
_LEAD_IN = re.compile(r"^(from|de|das|desde|von|dalle|van) ", re.I)
_BETWEEN = re.compile(r" ?(?:[-~\u2014至到/;,]| to | until | bis | tot | à | às | a | até | hasta | alle ) ?")
_BETWEEN_WINDOWS = [
    re.compile(pattern, re.I)
    for pattern in (
        r"[;|&\n\u3001]|,? (?:\+|and|or|e|ou|y|o|et|und|oder|en|of) ",
        r"[;|&\n]|, | / ",
        r"[,/]",
        r"(?<=:\d\d) +(?=\d\d?:\d\d ?-)",
    )
]


def date_order(cells: Iterable[Any]) -> str | None:
    """Whether the day ("dmy") or the month ("mdy") comes first, if the dates prove one and not the other."""
    proven = set()
    for cell in set(cells):
        if isinstance(cell, str) and (match := _YEAR_LAST.match(tidy(cell))):
            if int(match[1]) > 12 or match[2] == ".":
                proven.add("dmy")
            elif int(match[3]) > 12:
                proven.add("mdy")
    return proven.pop() if len(proven) == 1 else None


def moment(cell: Any, order: str | None) -> Moment | None:
    """The time in a cell, or None if it is not written as one."""
    if isinstance(cell, datetime) and cell.year < 1905:
        # A time of 24 hours or more, in a cell formatted for the clock.
        cell -= _DAY_ZERO.get(cell.year, datetime(cell.year, cell.month, cell.day))
    if isinstance(cell, time):
        cell = timedelta(
            hours=cell.hour, minutes=cell.minute, seconds=cell.second, microseconds=cell.microsecond
        )
    if isinstance(cell, timedelta):
        return timedelta(seconds=round(cell.total_seconds()))
    if isinstance(cell, date):
        return cell
    if not isinstance(cell, str) or len(cell) > 80:
        return None
    text = tidy(cell)
    clock = time_of_day(text)
    return _dated(text, order) if clock is None else clock


@lru_cache(maxsize=4096)
def time_of_day(text: str) -> timedelta | None:
    match = _CLOCK.fullmatch(text)
    if match is None:
        return _NAMED.get(text.lower())
    half = (match["half"] or {"上午": "a", "下午": "p", "晚上": "p"}.get(match["before"], "")).lower()
    if (match["mark"] in (None, ".") and not (half or match["word"])) or (
        match["mark"] == ":" and not match["minute"]
    ):
        return None
    hour = int(match["hour"])
    if half and hour > 12 and (half == "a" or hour > 23):
        return None
    if half:
        hour = hour % 12 + (12 if half == "p" else 0)
    seconds = float((match["second"] or "0").replace(",", "."))
    return timedelta(hours=hour, minutes=int(match["minute"] or 0), seconds=seconds)


def _dated(text: str, order: str | None) -> datetime | date | None:
    if match := _YEAR_FIRST.fullmatch(text):
        year, month, day = map(int, match.groups()[:3])
    elif match := _YEAR_LAST.fullmatch(text):
        day, month, year = int(match[1]), int(match[3]), int(match[4])
        if order is None and day != month and max(day, month) <= 12:
            raise InputError(
                f"{quoted(text)} could have the day or the month first; give --date-order dmy or mdy"
            )
        if order == "mdy" or (order is None and month > 12):
            day, month = month, day
    elif (match := _DAY_MONTH.fullmatch(text) or _MONTH_DAY.fullmatch(text)) and match["month"][
        :3
    ].lower() in _MONTHS:
        day, month, year = (
            int(match["day"]),
            _MONTHS.index(match["month"][:3].lower()) + 1,
            int(match["year"]),
        )
    else:
        return None
    try:
        return _at(date(year + 2000 * (year < 100), month, day), match.groups()[-1])
    except (ValueError, OverflowError):
        raise InputError(f"{quoted(text)} is not a date and time that exists") from None


def _at(day: date, rest: str) -> datetime | date:
    if not rest:
        return day
    zoned = _ZONE.fullmatch(rest)
    clock = time_of_day(zoned[1] if zoned else rest)
    if clock is None or clock > timedelta(days=1):
        raise ValueError(rest)
    zone = time.fromisoformat("00:00" + re.sub("UTC|GMT", "Z", zoned[2])).tzinfo if zoned else None
    return datetime.combine(day, time(), zone) + clock


def several(text: str) -> list[str]:
    """The windows in a cell like "9:00-12:00, 14:00-17:00" or "[[9, 12], [14, 17]]". Most cells hold one."""
    text = tidy(text)[:1000]
    if len(bracketed := re.findall(r"[(\[]([^()\[\]]+)[)\]]", text)) > 1:
        return bracketed
    for between in _BETWEEN_WINDOWS:
        parts = [part.strip() for part in between.split(text) if part.strip()]
        if parts[1:] and all(map(_is_range, parts)):
            return parts
    return [text]


def _is_range(text: str) -> bool:
    """Whether the text is two times, and not one date or time with dashes or slashes of its own."""
    try:
        return moment(text, "dmy") is None and bool(ends(text))
    except InputError:
        return bool(_YEAR_FIRST.search(text[8:]) or _YEAR_LAST.search(text[8:]))


def ends(text: str) -> list[tuple[str, str]]:
    """The ways to cut a cell like "9:00-12:00" in two."""
    text = _LEAD_IN.sub("", tidy(text).strip("[]()")[:160])
    return [(text[: cut.start()].strip(), text[cut.end() :].strip()) for cut in _BETWEEN.finditer(text)]


@lru_cache(maxsize=4096)
def written(value: timedelta) -> str:
    """A time of day as a problem takes it."""
    minutes, seconds = divmod(value.total_seconds(), 60)
    rest = f":{seconds:09.6f}".rstrip("0").rstrip(".") if seconds else ""
    return f"{int(minutes // 60):02}:{int(minutes % 60):02}{rest}"
