"""Text that travels with a place into the stop lists, and that the search never reads."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any, NoReturn, TypeVar

from gpuaco.model.errors import InputError
from gpuaco.model.frames import is_missing, plain
from gpuaco.model.values import show, text

Value = TypeVar("Value")


class FrozenDict(dict[str, Value]):
    """A mapping that cannot be changed, so that the records that hold it can be hashed."""

    __slots__ = ()

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),)

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("details and profiles cannot be changed; make a new record with dataclasses.replace")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse  # type: ignore[assignment]


class Details(FrozenDict[str]):
    """Headings and their text."""

    __slots__ = ()


NO_DETAILS = Details()


def read_details(value: Any) -> Details:
    if type(value) is Details and not value:
        return NO_DETAILS
    if not isinstance(value, Mapping):
        raise InputError(f'details must be an object, as in {{"phone": "555 0100"}}, not {show(value)}')
    details = {}
    for heading, given in value.items():
        name, entry = text(heading, "a heading in details"), plain(given)
        if is_missing(entry):
            continue
        if not isinstance(entry, str | int | float | Decimal | date | time | timedelta):
            raise InputError(f"details: {name!r} must be text or a number, not {show(entry)}")
        if written := as_written(entry):
            details[name] = text(written, f"details: {name!r}")
    return Details(details) if details else NO_DETAILS


def as_written(value: Any) -> str:
    """A value as a spreadsheet would show it."""
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e18 else f"{value:.15g}"
    if isinstance(value, datetime):
        return (
            value.date().isoformat()
            if value.time() == time()
            else f"{value.date()} {as_written(value.timetz())}"
        )
    if isinstance(value, time):
        return value.isoformat("seconds" if value.second else "minutes")
    return str(value)
