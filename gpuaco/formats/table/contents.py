"""Judges a column by its cells: whether they suit a meaning, and whether ignoring them may matter."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from itertools import islice
from typing import Any

from gpuaco.formats import numbers
from gpuaco.formats.table import times, variants
from gpuaco.formats.table.grid import Row
from gpuaco.formats.table.headings import UNITS, key, words_of
from gpuaco.formats.table.languages import PRIORITIES
from gpuaco.model.errors import InputError

NOTHING = {"-", "--", "\u2013", "\u2014", "n/a", "na", "null", "none", "any", "anytime", "无", "不限"}
"""What people write in a cell to say that it is empty."""
TEXT_MEANINGS = {"id", "type", "address", "skills", "depot", "end", "via"}
TEXT_MEANINGS |= {"shipment", "group", "vehicle_type", "reload_depots", "profile", "first_stops"}
DURATIONS = ("service", "via_service", "max_duration", "max_ride", "reload_service", "overtime_after")
_SAMPLE = 200
_RULE = re.compile(
    "time|window|date|open|clos|start|pick|collect|return|demand|load|weigh|volume|capac|max|amount|size|kg|"
    "skill|servic|break|speed|veloc|stops|limit|cost|priorit|shift|"
    "horari|janela|ventana|creneau|horaire|zeit|orari|tijd|peso|poids|gewicht|custo(?!m)|cout|kosten|vitesse|"
    "geschwindig|snelheid|时间|量|取货|成本|速度|вес|время"
)
_HARMLESS = re.compile(
    r"(id|no|nr|n|num|number|numero|nummer|code?|codigo|ref|reference|index|unnamed|row|line|seq|"
    r"zip|postal|cep|cp|cap|plz|tel|mobile?|movil|celular|handy|fax|floor|andar|piso|etage|piano|apt|unit|"
    r"house|door|zone|route|sku|invoice|account|notes?|comments?|remarks?)|"
    r".*(phone|telefo|nummer|code|leitzahl).*"
)
_COUNTS = ("n", "no", "nr", "num", "number", "numero")
_REMARK = re.compile("note|comment|remark|instruction|name|address|phone")
_MEASURED = re.compile(r"[\d.,]+ ?(km/h|kmh|kph|mph|kgs?|lbs?|min|m3|m³|[$€£])|R?[$€£] ?[\d.,]+", re.I)
_CLOCK = re.compile(r"(?<![\d:])\d\d?(:[0-5]\d|h([0-5]\d)?\b| ?[ap]m\b|\.[0-5]\d ?(-|uhr|uur))", re.I)


def sample(rows: Sequence[Row], index: int) -> list[Any]:
    """The first filled cells of a column."""
    cells = (row.cell(index) for row in rows)
    return list(islice((cell for cell in cells if cell != "" and str(cell).lower() not in NOTHING), _SAMPLE))


def suits(meaning: str, cells: list[Any]) -> bool:
    """Whether at least half of the cells could hold this meaning. The others then draw errors."""
    meaning = variants.plain(meaning)
    if meaning in TEXT_MEANINGS:
        return True
    if meaning == "priority":
        fitting = sum(key(cell) in PRIORITIES or _is_figure(cell) for cell in cells)
    elif meaning == "window":
        fitting = sum(isinstance(cell, str) and _is_span(cell) for cell in cells)
    elif meaning in ("open", "close", "date", "release"):
        fitting = sum(_is_time(cell) or (meaning != "date" and _is_figure(cell)) for cell in cells)
    elif meaning in ("lat", "lon", "latlon", "lonlat", "xy"):
        fitting = sum(any(map(str.isdigit, str(cell))) for cell in cells)
    else:
        fitting = sum(_is_figure(cell) or (meaning in DURATIONS and _is_time(cell)) for cell in cells)
    return 2 * fitting >= len(cells)


def may_matter(heading: str, cells: list[Any]) -> bool:
    """Whether a column looks like a rule of the problem, by its heading or, in any language, by its cells."""
    if not cells:
        return False
    words = words_of(heading)
    if 2 * sum(map(_is_clock, cells)) >= len(cells) or 2 * sum(map(_has_unit, cells)) >= len(cells):
        return True
    if _RULE.search(" ".join(words)) and not _REMARK.search(" ".join(words[-1:])):
        return True
    if any(map(_HARMLESS.fullmatch, words)) and not any(word in UNITS for word in words):
        # "No. of crates" counts something, and "Order no." does not.
        counts = words[0] in _COUNTS and len(words) > 1 and not any(map(_HARMLESS.fullmatch, words[1:]))
        return counts and _are_amounts(cells)
    return _are_amounts(cells)


def _are_amounts(cells: list[Any]) -> bool:
    """Whether the cells are figures, and not postcodes, telephone numbers or a count of the rows."""
    if 2 * sum(map(_is_figure, cells)) <= len(cells):
        return False
    written = [str(cell).removesuffix(".0") for cell in cells]
    if all(re.fullmatch(r"\+.*|0\d.*|[\d ]{7,}", text) for text in written):
        return False
    if all(map(str.isdecimal, written)) and len(set(map(len, written))) == 1 and len(written[0]) > 3:
        return all(text[-1] in "05" for text in written)  # round figures, as weights and prices are
    return len(cells) < 3 or written not in ([str(k + first) for k in range(len(cells))] for first in (0, 1))


def _is_figure(cell: Any) -> bool:
    if not isinstance(cell, str):
        return type(cell) in (int, float)
    digits, unit = numbers.split_unit(numbers.tidy(cell))
    try:
        numbers.parse(digits, ".")
    except InputError:
        return False
    return not unit or unit in UNITS


def _has_unit(cell: Any) -> bool:
    return isinstance(cell, str) and _MEASURED.fullmatch(cell) is not None


def _is_time(cell: Any) -> bool:
    try:
        return times.moment(cell, "dmy") is not None
    except InputError:
        return True


def is_time_of_day(cell: Any) -> bool:
    """Whether a cell like 12:00 is too long to be the length of a break, as 0:30 is."""
    try:
        found = times.moment(cell, "dmy")
    except InputError:
        return False
    return isinstance(found, timedelta) and found > timedelta(hours=3)


def _is_span(cell: str) -> bool:
    return any(
        all(_is_time(end) or _is_figure(end) for end in ends) for ends in times.ends(times.several(cell)[0])
    )


def _is_clock(cell: Any) -> bool:
    if isinstance(cell, datetime):
        return cell.time() != time()
    if isinstance(cell, date | time | timedelta):
        return not isinstance(cell, date)
    return isinstance(cell, str) and len(cell.split()) <= 5 and _CLOCK.search(cell) is not None
