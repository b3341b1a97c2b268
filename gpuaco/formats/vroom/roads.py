"""Fills in a VROOM file's matrices from routing servers, as VROOM itself would."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from gpuaco.formats.context import Context
from gpuaco.formats.vroom.tasks import Task
from gpuaco.model.errors import InputError
from gpuaco.model.values import finite, items, show

if TYPE_CHECKING:
    from gpuaco.roads.server import Server


def add_matrices(
    document: dict[str, Any],
    tasks: list[Task],
    vehicles: list[Any],
    profiles: Sequence[str],
    context: Context,
) -> dict[str, Server]:
    """Give each location an index, and each profile matrices in seconds and metres. Returns their servers."""
    assert context.server is not None
    servers, context.server = context.server.share_out(profiles), None
    rows: dict[tuple[float, float], int] = {}
    names: list[str] = []
    ends = [
        ("vehicle", v, key) for v in vehicles for key in ("start", "end") if {key, f"{key}_index"} & set(v)
    ]
    for noun, item, key in ends + [(task.kind, task.step, "location") for task in tasks]:
        name = f"the {key} of {noun} {show(item['id'])}"
        pair = [finite(value, name) for value in items(item.get(key, []), name)]
        if len(pair) != 2 or abs(pair[0]) > 180 or abs(pair[1]) > 90:
            raise InputError(f"for --osrm, {name} must be [lon, lat], not {show(item.get(key))}")
        item[f"{key}_index"] = rows.setdefault((pair[0], pair[1]), len(rows))
        names += [name] * (len(rows) - len(names))
    if not rows:
        raise InputError("for --osrm, vehicles need a start or an end, as [lon, lat]")
    if document.pop("matrix", None) or document.pop("matrices", None):
        context.warn("the file's own matrices have no effect, since --osrm gives the times and distances")
    document["matrices"] = {}
    for profile in profiles:
        seconds, metres, note = servers[profile].table(np.array(list(rows)), names.__getitem__)
        document["matrices"][profile] = {"durations": seconds, "distances": metres}
        context.note(note)
    return {profile: replace(servers[profile], in_km=False) for profile in profiles}
