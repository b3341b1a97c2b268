"""The time windows of all a file's tables, which must agree on how times are written."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from functools import partial
from typing import Any, cast

from gpuaco.formats.context import Context
from gpuaco.formats.table import contents, times, variants
from gpuaco.formats.table.cells import Table
from gpuaco.formats.table.grid import Row
from gpuaco.formats.table.headings import UNITS
from gpuaco.formats.text import quoted
from gpuaco.model.errors import InputError

Time = float | times.Moment | None

Names = tuple[str, str, str]
"""The meanings of a window's opening, its closing, and both in one cell."""

HARD = variants.window(1)
SOFT = ("preferred_open", "preferred_close", "preferred")
PICKUP = variants.window(1, "pickup_")
RELEASE = ("release", "", "")
_HARD = [variants.window(number) for number in range(1, variants.MOST_WINDOWS + 1)]
_BREAKS = [variants.window(number, "break_") for number in range(1, variants.MOST_BREAKS + 1)]
_ALL = [*_HARD, SOFT, PICKUP, RELEASE, *_BREAKS]
_TIMES = [meaning for names in _ALL for meaning in names if meaning]
_DURATIONS = [
    *contents.DURATIONS,
    "pickup_service",
    *(both.replace("window", "duration") for *_, both in _BREAKS),
]
_DATES = ("date", "pickup_date")
_DAY = timedelta(days=1)


@dataclass
class _Span:
    table: Table
    row: Row
    meanings: tuple[str, str]
    ends: list[Time]


class Windows:
    def __init__(self, tables: list[Table], travel_in_minutes: bool, context: Context) -> None:
        self.context = context
        cells = (t.raw(row, m) for t in tables for m in (*_TIMES, *_DATES) if m in t for row in t.rows)
        self.order = context.date_order or times.date_order(cells)
        self.spans = {
            (id(row), names, number): span
            for table in tables
            for names in _ALL
            if any(name in table for name in names)
            for row in table.rows
            for number, span in enumerate(self._spans(table, row, names))
        }
        self._further = [names for names in _HARD[1:] if any(name in t for t in tables for name in names)]
        units = {UNITS.get(t.unit(m), ("", 0.0)) for t in tables for m in (*_TIMES, *_DURATIONS)}
        clocked = any(isinstance(end, date | timedelta) for span in self.spans.values() for end in span.ends)
        clocked = clocked or _are_serial_dates([end for span in self.spans.values() for end in span.ends])
        self.in_minutes = clocked or travel_in_minutes or len({u for u in units if u[0] == "time"}) > 1
        """Whether times are minutes, and not numbers in a unit of the user's own."""
        if self.in_minutes:
            self._settle_numbers(clocked)
        elif self.spans and all(
            0 <= cast(float, end or 0) <= 1 for s in self.spans.values() for end in s.ends
        ):
            context.warn("all times lie between 0 and 1; if they are times of day, format them like 14:30")
        for table in tables:
            self._add_dates(table)

    def get(self, row: Row, names: Names = HARD) -> list[Any] | None:
        """The row's one window as a problem takes it."""
        span = self.spans.get((id(row), names, 0))
        if span is None:
            return None
        second = self.spans.get((id(row), names, 1))
        for more in self._further if names == HARD else ():
            second = second or self.spans.get((id(row), more, 0))
        if second:
            raise span.table.error(
                row, second.meanings[0], "only a customer's hard window can be several windows; keep one"
            )
        return self._window(span)

    def all(self, row: Row, names: Names) -> list[list[Any]]:
        return [self._window(span) for span in self._of(row, names)]

    def hard(self, row: Row, prefix: str = "") -> dict[str, Any]:
        """A customer's `window` or `windows`. The prefix "pickup_" gives those of the row's pickup."""
        if not (prefix or self._further or (id(row), HARD, 1) in self.spans):
            return {"window": self.get(row)}
        found = self.all(row, PICKUP if prefix else HARD)
        for names in () if prefix else self._further:
            found += self.all(row, names)
        return {"windows": found} if found[1:] else {"window": found[0] if found else None}

    def _of(self, row: Row, names: Names) -> list[_Span]:
        found: list[_Span] = []
        while span := self.spans.get((id(row), names, len(found))):
            found.append(span)
        return found

    def _window(self, span: _Span) -> list[Any]:
        opens, closes = span.ends
        if isinstance(opens, timedelta) and isinstance(closes, timedelta) and closes < opens:
            closes += _DAY if not closes else timedelta(0)
            if opens - closes >= _DAY / 2:
                self.context.note("Windows that close before they open, as 22:00 to 02:00, run over midnight")
        if type(opens) is date:
            opens = datetime.combine(opens, time())
        if isinstance(opens, datetime) and isinstance(closes, timedelta):
            closes = datetime.combine(opens.date(), time(), opens.tzinfo) + closes
            closes += _DAY if opens - closes >= _DAY / 2 else timedelta(0)
        if type(closes) is date:
            closes = datetime.combine(closes, time(23, 59, 59))
        return [times.written(end) if isinstance(end, timedelta) else end for end in (opens, closes)]

    def _spans(self, table: Table, row: Row, names: Names) -> list[_Span]:
        ends = [table.read(row, name, partial(self._time, table, name)) for name in names[:2]]
        if ends != [None, None]:
            if table.raw(row, names[2]) != "":
                raise table.error(
                    row, names[2], "the window is in other columns too; ignore one with --column"
                )
            return [_Span(table, row, names[:2], ends)]
        pairs = table.read(
            row,
            names[2],
            lambda cell: [self._pair(table, names[2], part) for part in times.several(str(cell))],
        )
        return [_Span(table, row, (names[2], names[2]), both) for both in pairs or ()]

    def _time(self, table: Table, meaning: str, cell: Any) -> Time:
        if (found := times.moment(cell, self.order)) is not None:
            if isinstance(found, timedelta) and found < timedelta(0):
                raise InputError("the time is negative")
            return found
        if isinstance(cell, str) and cell.lower() in ("", "inf", "infinity"):
            return None
        if isinstance(cell, str) and not re.fullmatch(r"[-+\u2212']?[\d.,\s']+([eE][-+]?\d+)?", cell):
            raise InputError(
                f"{quoted(cell)} is not a time; write 14:30, 2:30 PM, 2025-03-01 14:30 or a number"
            )
        return table.to_number(cell, meaning)

    def _pair(self, table: Table, meaning: str, cell: Any) -> list[Time]:
        cuts = times.ends(str(cell))
        if (
            len(
                re.findall(
                    r"(?<![:\d])\d\d?:\d\d", re.sub(r"(?<=:\d\d:\d\d)[-+]\d\d:\d\d\b(?!:)", "", str(cell))
                )
            )
            > 3
        ):
            raise InputError(f"{quoted(cell)}: write several windows like 9:00-12:00; 14:00-17:00")
        # The cut in the middle is tried first, since dates have dashes of their own.
        for first, last in sorted(cuts, key=lambda cut: abs(len(cut[0]) - len(cut[1]))):
            try:
                ends = [self._time(table, meaning, first), self._time(table, meaning, last)]
            except InputError as error:
                if "--date-order" in str(error):
                    raise
                continue
            if half := re.search(r"[ap]\.?m\.?$", last, re.I):
                ends[0] = _same_half(first, half[0], ends)
            elif word := re.search(r"(uhr|uur|h)$", last, re.I):  # 8-12 Uhr
                ends[0] = ends[0] if isinstance(ends[0], timedelta) else _with(first, word[0], ends[0])
            return ends
        raise InputError(f"{quoted(cell)} is not a window; write two times, as in 9:00-12:00")

    def _settle_numbers(self, clocked: bool) -> None:
        """Times are minutes here, so work out what those written as plain numbers stand for."""
        plain = [(s, side) for s in self.spans.values() for side in (0, 1) if isinstance(s.ends[side], float)]
        bare = [(span, side) for span, side in plain if not span.table.unit(span.meanings[side])]
        values: list[Any] = [span.ends[side] for span, side in bare]
        cells = [str(span.table.raw(span.row, span.meanings[side])) for span, side in bare]
        convert = self._reading(values, cells) if any(values) else None
        for span, side in plain:
            value: Any = span.ends[side]
            meaning = span.meanings[side]
            if span.table.unit(meaning):
                minutes = value * span.table.time_unit(meaning)
                span.ends[side] = timedelta(minutes=minutes) if clocked and 0 <= minutes < 1e6 else minutes
            elif convert:
                span.ends[side] = convert(value)
            elif clocked and value:
                cause = f"{value:g} is a plain number, but other times are on the clock; write it like 14:30"
                raise span.table.error(span.row, meaning, cause)
            elif clocked:
                span.ends[side] = timedelta(0)

    def _reading(self, values: list[float], cells: list[str]) -> Callable[[float], Time] | None:
        low, high, warn = min(values), max(values), self.context.warn
        fractional = not all(value.is_integer() for value in values)
        if low >= 0 and high <= 1.5 and fractional:
            warn("times such as 0.5 were read as a spreadsheet's fractions of a day (12:00)")
            return lambda value: timedelta(seconds=round(value * 86400))
        if _are_serial_dates(values):
            warn(f"times such as {high:.12g} were read as a spreadsheet's dates")
            return lambda value: times.SPREADSHEET_EPOCH + timedelta(seconds=round(value * 86400))
        if (low > 1e9 and high < 4e9) or (low > 1e12 and high < 4e12):
            warn("times were read as Unix timestamps, and are shown in UTC; durations are minutes")
            return lambda value: datetime.fromtimestamp(value / (1000 if low > 1e12 else 1), UTC)
        if all(re.fullmatch(r"[0-2]\d[0-5]\d", cell) for cell in cells) and low < 1000:
            warn("times such as 0930 were read as hours and minutes")
            return lambda value: timedelta(hours=value // 100, minutes=value % 100)
        if high <= 24 and all(re.fullmatch(r"(\d\d?\.[0-5]\d ?[-,;|/]? ?){1,8}", cell) for cell in cells):
            warn("times such as 9.30 were read as hours and minutes")
            return lambda value: timedelta(hours=int(value), minutes=round(value % 1 * 100))
        if high <= 24 or high > 2880:
            likely, unit = ("hours", "h") if high <= 24 else ("seconds", "s")
            warn(f"times were read as minutes; if they are {likely}, end their headings with ({unit})")
        return None

    def _add_dates(self, table: Table) -> None:
        """Put times of day on the row's date, unless all are for one day and no other time has a date."""
        columns = [meaning for meaning in _DATES if meaning in table]
        if not columns:
            return
        dated = any(isinstance(end, date) for span in self.spans.values() for end in span.ends)
        days = len({table.raw(row, meaning) for row in table.rows for meaning in columns} - {""})
        if days < 2 and not dated:
            for meaning in columns:
                table.set_aside(meaning)  # one day for all orders says nothing that the plan needs
            return
        for row in table.rows:
            day, pickup_day = (table.read(row, meaning, self._day) for meaning in _DATES)
            self._put_on(day or pickup_day, table, row, [*_HARD, SOFT], day is not None)
            self._put_on(pickup_day or day, table, row, [PICKUP, RELEASE], pickup_day is not None)
        self.in_minutes = True
        if days > 1:
            self.context.warn(
                f"the rows are for several days, by {table.columns[columns[0]]}, so routes may span days"
            )

    def _put_on(self, day: datetime | None, table: Table, row: Row, which: list[Names], binds: bool) -> None:
        """Date the row's times. If the day `binds`, it is the first window of a row that has none."""
        if day is None:
            return
        if binds and not any(self._of(row, names) for names in which if names not in (SOFT, RELEASE)):
            self.spans[id(row), which[0], 0] = _Span(table, row, ("date", "date"), [None, None])
        for span in (span for names in which for span in self._of(row, names)):
            span.ends = _on(day, span.ends)

    def _day(self, cell: Any) -> datetime:
        found = times.moment(cell, self.order)
        if not isinstance(found, date) or found.year > 9000:
            raise InputError(f"{quoted(cell)} is not a date")
        return datetime(found.year, found.month, found.day)


def _are_serial_dates(ends: Sequence[Time]) -> bool:
    """Whether numbers are days since 1899 on whole minutes, within one year of this century."""
    days = [end for end in ends if isinstance(end, float)]
    if not days or min(days) < 36526 or max(days) > min(73050, min(days) + 366):
        return False
    return any(day % 1 for day in days) and all(abs(day * 1440 - round(day * 1440)) < 0.02 for day in days)


def _same_half(first: str, half: str, ends: list[Time]) -> Time:
    """The start of "2-4 PM" or "9-1 PM", where only the end says which half of the day."""
    for guess in (half, "am"):
        opens = times.time_of_day(f"{first} {guess}")
        if opens is not None and isinstance(ends[1], timedelta) and opens <= ends[1]:
            return opens
    return ends[0]


def _with(hour: str, word: str, otherwise: Time) -> Time:
    found = times.time_of_day(f"{hour} {word}")
    return otherwise if found is None else found


def _on(day: datetime, ends: list[Time]) -> list[Time]:
    opens, closes = ends
    opens = day + opens if isinstance(opens, timedelta) else day if opens is None else opens
    return [opens, day.date() if closes is None else closes]
