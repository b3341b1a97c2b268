"""A routing server as the rest of gpuaco uses it: matrices between places, and the streets of a route."""

from __future__ import annotations

import re
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar

import numpy as np

from gpuaco.model.doubts import doubt
from gpuaco.model.errors import InputError
from gpuaco.model.values import positive, show
from gpuaco.roads import services
from gpuaco.roads.client import Client, Point, Refusal
from gpuaco.roads.matrices import Matrices
from gpuaco.roads.services import Floats
from gpuaco.roads.store import Store

TIMEOUT = 30.0
MAX_SNAP = 500.0
MOST_PLACES = 10_000
"""Their two matrices take 1.6 GB."""
ROUTE_POINTS = 100
"""Stops in one request for a route. OSRM's default limit is 500."""
_NAMED = re.compile(r"([^:/=?@]+)=(.*)")


Profile = TypeVar("Profile", str, str | None)


class Table(NamedTuple):
    seconds: Floats
    metres: Floats
    note: str
    """Where the figures came from, for the summary."""


@dataclass(frozen=True)
class Server:
    """One graph, and so one vehicle profile. It holds no connection, so it can be pickled with a problem."""

    client: Client
    max_snap: float = MAX_SNAP
    refresh: bool = False
    in_km: bool = True
    profile: str | None = None
    """The profile that it was named for. With none, it serves the vehicles that are left."""
    others: tuple[Server, ...] = ()
    """The servers named for other profiles. See `share_out`."""

    @classmethod
    def checked(cls, url: Any, timeout: Any, max_snap: Any, refresh: Any) -> Server:
        """`url` is an address or NAME=ADDRESS, a list of those, or a mapping from profiles to addresses."""
        seconds = TIMEOUT if timeout is None else min(positive(timeout, "osrm_timeout"), 86400.0)
        metres = MAX_SNAP if max_snap is None else positive(max_snap, "max_snap")
        first, *rest = (
            cls(Client(address, seconds), metres, bool(refresh), profile=name)
            for name, address in _addresses(url).items()
        )
        return replace(first, others=tuple(rest))

    @property
    def profiles(self) -> list[str]:
        """The profiles that have a server of their own."""
        return [server.profile for server in (self, *self.others) if server.profile is not None]

    def share_out(self, profiles: Sequence[Profile]) -> dict[Profile, Server]:
        """The server for each of the profiles in use, where None is that of vehicles which name none.

        A server with no name takes the one profile that is left. It cannot take two, since it has one graph.
        """
        servers = {server.profile: replace(server, others=()) for server in (self, *self.others)}
        rest = [profile for profile in profiles if profile is None or profile not in servers]
        if rest[None in servers :]:
            lacking = min(rest, key=lambda profile: (profile is None, profile == "car"))
            if lacking is None:
                raise InputError("some vehicles have no profile, and every --osrm names one; add --osrm URL")
            raise InputError(
                f"the profile {show(lacking)} has no server of its own; give --osrm {lacking}=URL"
            )
        shared = {profile: servers[None if profile in rest else profile] for profile in profiles}
        for name in [name for name, server in servers.items() if server not in shared.values()]:
            doubt(
                f"--osrm {'URL' if name is None else f'{name}=URL'} has no effect: no vehicle is left for it"
            )
        return shared

    def table(self, places: Floats, name: Callable[[int], str]) -> Table:
        """The matrices between (lon, lat) places, of which the first is a depot. `name` words a place."""
        every = _points(places)
        first: dict[Point, int] = {}
        for place, point in enumerate(every):
            first.setdefault(point, place)
        points = list(first)
        if len(points) > MOST_PLACES:
            raise InputError(
                f"road times are for {MOST_PLACES:,} places at most, not {len(points):,}; split them"
            )
        if self.refresh:
            self.forget()
        with closing(self._store()) as store:
            store.forget_old()
            found = Matrices(self.client, store, points, self.max_snap, lambda k: name(first[points[k]]))
            found.complete()
        position = {point: at for at, point in enumerate(points)}
        order = np.ix_(*[[position[point] for point in every]] * 2)
        for matrix in (found.seconds, found.metres):
            np.fill_diagonal(matrix, 0.0)
        return Table(found.seconds[order], found.metres[order], self._note(found))

    def lines(self, points: Floats) -> list[Floats]:
        """For each leg of a route through these (lon, lat) points, the points along its streets."""
        stops = _points(points)
        legs = list(pairwise(stops))
        with closing(self._store()) as store:
            lines = {leg: line for leg in legs if (line := store.line(*leg)) is not None}
            size = ROUTE_POINTS
            while (start := next((k for k, leg in enumerate(legs) if leg not in lines), None)) is not None:
                end = max(k for k in range(start, min(start + size - 2, len(legs))) if legs[k] not in lines)
                # The depot goes first, so that the stops snap as they did in the table.
                lead = stops[:1] if start else []
                try:
                    answered = services.route(self.client, lead + stops[start : end + 2])[len(lead) :]
                except Refusal as refusal:
                    if refusal.code != "TooBig" or size <= 3:
                        raise self.client.failure(
                            f"cannot draw a route ({refusal}); if its map has changed, give --osrm-refresh"
                        ) from None
                    size = max(size // 2, 3)
                    continue
                new = dict(zip(legs[start : end + 1], answered, strict=True))
                store.add_lines(new)
                lines |= new
        return [lines[leg] for leg in legs]

    def forget(self) -> None:
        """Drop all answers of this server and the `others` that are kept on disk."""
        for server in (self, *self.others):
            with closing(server._store()) as store:
                store.forget()

    def _store(self) -> Store:
        # A query may choose the profile, so it is part of the server's name. A login is not.
        return Store("".join((self.client.address, *self.client.url.partition("?")[1:])))

    def _note(self, found: Matrices) -> str:
        total = found.seconds.size
        whose = "" if self.profile is None else f" for {show(self.profile)}"
        note = f"Roads{whose}: {self.client.address}, {found.fetched:,} of {total:,} legs fetched"
        if found.fetched == total:
            return note
        day = time.strftime("%Y-%m-%d", time.localtime(min(found.kept_since, time.time())))
        return f"{note}, the rest kept since {day} (--osrm-refresh asks again)"


def _addresses(given: Any) -> dict[str | None, Any]:
    """The address for each profile, and under None the one that names no profile."""
    if isinstance(given, Mapping):
        pairs = [(None if name is None else str(name), address) for name, address in given.items()]
    else:
        entries = given if isinstance(given, list | tuple) else [given]
        matches = [(entry, _NAMED.fullmatch(entry) if isinstance(entry, str) else None) for entry in entries]
        pairs = [(match[1].strip(), match[2]) if match else (None, entry) for entry, match in matches]
    found: dict[str | None, Any] = {}
    for name, address in pairs:
        if found.setdefault(name, address) != address:
            whose = "with no profile" if name is None else f"for {show(name)}"
            raise InputError(
                f"--osrm is given twice {whose}; keep one, or name profiles, as in --osrm bike=URL"
            )
    return found or {None: None}


def _points(places: Floats) -> list[Point]:
    return [(lon / 1e6, lat / 1e6) for lon, lat in np.rint(places * 1e6).astype(np.int64).tolist()]
