"""What a result says of its input and settings, so that the result itself shows whether it is up to date."""

from __future__ import annotations

import dataclasses
import hashlib
import json
from contextlib import suppress
from typing import Any, NamedTuple

import msgspec

from gpuaco.batch.work import Figures, Order


class Stamp(NamedTuple):
    """These entries are stored in the plan's `run`."""

    input: str
    """The input's path, from the results folder."""
    input_digest: str
    settings_digest: str


class Stored(NamedTuple):
    stamp: Stamp
    figures: Figures
    document: dict[str, Any]


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:32]


def settings_digest(order: Order) -> str:
    """Of what was asked, and not of where it runs. Defaults are left out, so new options change nothing."""
    settings = order.settings
    defaults = dataclasses.asdict(type(settings.params)())
    params = {k: v for k, v in dataclasses.asdict(settings.params).items() if v != defaults[k]}
    reading = {k: digest(v) if isinstance(v, bytes) else v for k, v in order.reading.items()}
    asked = [settings.algorithm, params, settings.time_limit, settings.iterations, settings.seed, reading]
    return digest(json.dumps(asked, sort_keys=True).encode())


def read_json(path: str) -> Any:
    """None if the file is missing or damaged."""
    try:
        with open(path, "rb") as file:
            data = file.read()
        with suppress(ValueError):  # the quicker parser refuses a name that is not valid text
            return msgspec.json.decode(data)
        return json.loads(data)
    except (OSError, ValueError, RecursionError):
        return None


def stored(document: Any) -> Stored | None:
    """None unless the JSON objects are a batch's whole result."""
    try:
        stamp = Stamp(*(document["run"][name] for name in Stamp._fields))
        whole = (
            all(isinstance(part, str) for part in stamp) and len(document["routes"]) == document["vehicles"]
        )
        return Stored(stamp, Figures.of(document), document) if whole else None
    except (KeyError, TypeError):
        return None
