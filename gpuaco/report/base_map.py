"""The tile server from which the report loads a base map, if its reader asks for one."""

from __future__ import annotations

import re
from typing import NamedTuple

from gpuaco.model.errors import InputError

USUAL_CREDIT = "© OpenStreetMap contributors"


class BaseMap(NamedTuple):
    """With no `tiles`, the report asks its reader for an address."""

    tiles: str = ""
    credit: str = USUAL_CREDIT

    @classmethod
    def checked(cls, tiles: str | None, credit: str | None) -> BaseMap:
        if tiles is not None and not (
            isinstance(tiles, str)
            and re.match(r"https?://[^/\s]+/\S+$", tiles)
            and all(part in tiles for part in ("{z}", "{x}", "{y}"))
        ):
            raise InputError(f"tiles must be like http://localhost:8080/{{z}}/{{x}}/{{y}}.png, not {tiles!r}")
        return cls(tiles or "", str(credit or USUAL_CREDIT))
