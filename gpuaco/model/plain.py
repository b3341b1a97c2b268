"""A short cut for the commonest customers: numbers for times, x and y for places, and one load.

msgspec checks them all in one call. Whatever it refuses goes the long way, through `normalise`, which
gives the same customers or says what is wrong.
"""

from __future__ import annotations

from itertools import starmap
from operator import attrgetter, gt
from typing import Annotated, Any

import msgspec

from gpuaco.model.building import builder
from gpuaco.model.records import ALWAYS, Customer
from gpuaco.model.values import LARGEST

_Finite = Annotated[float, msgspec.Meta(ge=-LARGEST, le=LARGEST)]
_Amount = Annotated[float, msgspec.Meta(ge=0, le=LARGEST)]

new_customer = builder(Customer)


class _Plain(msgspec.Struct, forbid_unknown_fields=True, gc=False):
    id: Annotated[str, msgspec.Meta(min_length=1)] | Annotated[int, msgspec.Meta(ge=0, le=1 << 62)]
    x: _Finite
    y: _Finite
    demand: _Amount = 0.0
    service: _Amount = 0.0
    window: tuple[_Amount, _Amount] = ALWAYS


def plain_customers(raw: list[Any]) -> list[Customer] | None:
    """None unless all are plain and valid."""
    try:
        rows = msgspec.convert(raw, list[_Plain])
        ids = [str(row.id) for row in rows]
        "".join(ids).encode()
    except (msgspec.ValidationError, UnicodeEncodeError):
        return None
    if len(set(ids)) < len(ids) or any(starmap(gt, map(attrgetter("window"), rows))):
        return None
    return [
        new_customer(
            name, c.x, c.y, None, None, (c.demand,), c.service, c.window, None, None, None, None, None, ()
        )
        for name, c in zip(ids, rows, strict=True)
    ]
