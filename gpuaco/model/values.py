"""Checks on single values. Each names its key in an error, and the caller adds the place."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Mapping
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from gpuaco.model.errors import InputError
from gpuaco.model.frames import is_missing, plain

LARGEST = 1e50
"""Products and sums of numbers up to this size cannot overflow."""
_MISSING = "; give None where there is no value"


def show(value: object) -> str:
    """A user's value, short enough for a message."""
    if value is None:
        return "null"
    value = plain(value)
    if isinstance(value, int) and abs(value) > LARGEST:
        return "a huge number"
    written = figure(value) if isinstance(value, float) else repr(value)
    return written if len(written) <= 60 else written[:57] + "..."


def figure(value: float, digits: int = 12) -> str:
    return f"{value + 0.0:.{digits}g}"


def figures(value: float, limit: float) -> tuple[str, str]:
    """Two numbers, with as few digits as keep their whole parts and tell them apart."""
    largest = max(abs(value), abs(limit))
    for digits in range(6 if largest < 1e5 else 1 + len(str(int(min(largest, 1e15)))), 18):
        written = figure(value, digits), figure(limit, digits)
        if written[0] != written[1] or value == limit:
            break
    return written


def real(value: Any, key: str) -> float:
    """Any number but NaN; one beyond `LARGEST` becomes infinite."""
    kind = type(value)
    if kind is not float and kind is not int:
        value = plain(value)
        if isinstance(value, bool | np.timedelta64) or not isinstance(value, Real | Decimal):
            hint = _MISSING if value is not None and is_missing(value) else ""
            raise InputError(f"{key} must be a number, not {show(value)}{hint}")
        value = float(value)
    if -LARGEST <= value <= LARGEST:
        return float(value)
    if value != value:
        raise InputError(f"{key} must be a number, not NaN{_MISSING}")
    return math.inf if value > 0 else -math.inf


def finite(value: Any, key: str) -> float:
    if (type(value) is float or type(value) is int) and -LARGEST <= value <= LARGEST:
        return float(value)
    number = real(value, key)
    if math.isinf(number):
        raise InputError(f"{key} must be finite and at most {LARGEST:g} in size, not {show(value)}")
    return number


def amount(value: Any, key: str) -> float:
    """A finite number that is not negative."""
    if (type(value) is float or type(value) is int) and 0 <= value <= LARGEST:
        return float(value)
    number = finite(value, key)
    if number < 0:
        raise InputError(f"{key} must not be negative, but is {show(value)}")
    return number


def positive(value: Any, key: str) -> float:
    number = finite(value, key)
    if number < 1 / LARGEST:
        raise InputError(f"{key} must be above zero, but is {show(value)}")
    return number


def limit(value: Any, key: str) -> float:
    """An amount, or inf for no limit."""
    return math.inf if value is None or real(value, key) == math.inf else amount(value, key)


def whole(value: Any, key: str, least: int = 0) -> int:
    number = finite(value, key)
    if number != int(number) or number < least:
        raise InputError(f"{key} must be a whole number, {least} or more, not {show(value)}")
    return int(plain(value))


def text(value: Any, key: str) -> str:
    """An id: text, or a number taken as its text. A frame turns 11 into 11.0, which is "11" again here."""
    if not isinstance(value, str):
        value = plain(value)
        if value is None:
            raise InputError(f"{key} is missing")
        if isinstance(value, bool | np.timedelta64) or not isinstance(value, Real):
            raise InputError(f"{key} must be text or a number, not {show(value)}")
        if finite(value, key).is_integer() and isinstance(value, float) and abs(value) < 1e16:
            value = int(value)
    elif not value:
        raise InputError(f"{key} is empty")
    elif not value.isascii() and any("\ud800" <= letter <= "\udfff" for letter in value):
        raise InputError(f"{key} is not valid Unicode text: {show(value)}")
    return str(value)


def choice(value: Any, key: str, options: Collection[str]) -> Any:
    if not isinstance(value, str) or value not in options:
        raise InputError(f"{key} must be one of {', '.join(options)}, not {show(value)}")
    return str(value)


def is_list(value: Any) -> bool:
    if type(value) is list or type(value) is tuple:
        return True
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def items(value: Any, key: str) -> list[Any]:
    if not is_list(value):
        raise InputError(f"{key} must be a list, not {show(value)}")
    return list(value)


def suggestion(word: object, known: Collection[str]) -> str:
    """The end of a message about an unknown word: the nearest known word, or a short list of them all."""
    from difflib import get_close_matches

    if len(known) > 1000:
        return ""
    written = str(word)[:100].lower()
    near = get_close_matches(written, list(known), n=1) or [k for k in known if len(k) > 3 and k in written]
    if near:
        return f"; did you mean {near[0]!r}?"
    return f"; known: {', '.join(known)}" if 0 < len(known) <= 20 else ""


def known_keys(data: Mapping[Any, Any], known: Collection[str]) -> None:
    for key in data:
        if key not in known:
            raise InputError(f"unknown key {show(key)}{suggestion(key, known)}")


def generator(seed: Any) -> np.random.Generator:
    whole(seed, "seed")
    return np.random.default_rng(int(seed))
