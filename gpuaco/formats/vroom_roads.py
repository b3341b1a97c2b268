"""Fills in a VROOM file's matrices from a routing server, as VROOM itself would."""

from __future__ import annotations

from typing import Any

import numpy as np

from gpuaco.formats.context import Context
from gpuaco.model.errors import InputError
from gpuaco.model.values import finite, items, show


def add_matrices(
    document: dict[str, Any], jobs: list[Any], vehicles: list[Any], profile: str, context: Context
) -> None:
    """Give each location an index, and the document matrices in seconds and metres for those."""
    assert context.server is not None
    points: list[list[float]] = []
    names = []
    for group, noun, keys in ((vehicles, "vehicle", ("start", "end")), (jobs, "job", ("location",))):
        for item, key in ((item, key) for item in group for key in keys):
            if key not in item and f"{key}_index" not in item and noun == "vehicle":
                continue
            name = f"the {key} of {noun} {show(item['id'])}"
            pair = [finite(value, name) for value in items(item.get(key, []), name)]
            if len(pair) != 2 or abs(pair[0]) > 180 or abs(pair[1]) > 90:
                raise InputError(f"for --osrm, {name} must be [lon, lat], not {show(item.get(key))}")
            item[f"{key}_index"] = len(points)
            points.append(pair)
            names.append(name)
    if not points:
        raise InputError("for --osrm, vehicles need a start or an end, as [lon, lat]")
    if document.pop("matrix", None) or document.pop("matrices", None):
        context.warn("the file's own matrices have no effect, since --osrm gives the times and distances")
    seconds, metres, note = context.server.table(np.array(points), names.__getitem__)
    document["matrices"] = {profile: {"durations": seconds, "distances": metres}}
    context.note(note)
