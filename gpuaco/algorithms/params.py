"""An algorithm's parameters: a frozen dataclass, checked, which also takes the text of `--set`."""

from __future__ import annotations

import math
import numbers
import typing
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Literal, Self

from gpuaco.model.errors import InputError

_TRUTH = {
    "true": True,
    "yes": True,
    "on": True,
    "1": True,
    "false": False,
    "no": False,
    "off": False,
    "0": False,
}


def bounded(default: Any, *, least: float = -math.inf, most: float = math.inf) -> Any:
    """A numeric field with inclusive bounds."""
    return field(default=default, metadata={"least": least, "most": most})


@dataclass(frozen=True)
class Params:
    """Fields are int, float, bool or a Literal of strings. A number may also be `| None`."""

    @classmethod
    def from_mapping(cls, algorithm: str, given: Mapping[str, Any] | None) -> Self:
        if given is None:
            return cls()
        if not isinstance(given, Mapping):
            raise InputError(f"params must be a dict of names and values, not {given!r}")
        known, hints = {f.name: f for f in fields(cls)}, typing.get_type_hints(cls)
        values = {}
        for key, value in given.items():
            name = str(key).replace("-", "_")
            if name not in known:
                raise InputError(f"{algorithm} has no parameter {key!r}; it has {', '.join(known)}")
            values[name] = _convert(f"{algorithm}'s {name}", value, hints[name], known[name].metadata)
        return cls(**values)


def _convert(what: str, value: Any, hint: Any, bounds: Mapping[str, float]) -> Any:
    options = typing.get_args(hint)
    if typing.get_origin(hint) is Literal:
        if not isinstance(value, str) or value not in options:
            raise InputError(f"{what} must be one of {', '.join(options)}, not {value!r}")
        return value
    if hint is bool:
        if str(value).lower() not in _TRUTH:
            raise InputError(f"{what} must be true or false, not {value!r}")
        return _TRUTH[str(value).lower()]
    if type(None) in options and str(value).lower() == "none":
        return None
    whole = int in (hint, *options)
    if isinstance(value, str):
        try:
            value = float(value)
        except ValueError:
            raise InputError(f"{what} must be a number, not {value!r}") from None
    return number(what, value, whole=whole, **bounds)


def number(what: str, value: Any, *, whole: bool, least: float = -math.inf, most: float = math.inf) -> Any:
    real = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not real or not abs(value) < math.inf or (whole and value != int(value)):
        raise InputError(f"{what} must be a {'whole' if whole else 'finite'} number, not {value!r}")
    value = int(value) if whole else float(value)
    if value < least:
        raise InputError(f"{what} must be at least {least}, not {value}")
    if value > most:
        raise InputError(f"{what} must be at most {most}, not {value}")
    return value
