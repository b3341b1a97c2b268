"""What travels between a batch and its workers."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from gpuaco.algorithms.settings import Settings
    from gpuaco.plan import Plan


@dataclass(frozen=True)
class Order:
    """What all the problems of a batch have in common."""

    settings: Settings
    reading: Mapping[str, Any] = field(default_factory=dict)
    """The options of `gpuaco.read`, with any matrix files as bytes."""


@dataclass
class Item:
    """One problem on its way to a worker."""

    number: int
    payload: bytes
    """A file's content; or, with no `name`, a pickled problem or the pickled error that stands for one."""
    name: str | None = None
    stamp: Mapping[str, str] | None = None
    """Asks for the plan as JSON text, with these entries added to its `run`."""
    company: int = sys.maxsize
    """The most problems that a worker may hold with this one among them. It falls after a crash."""
    crashes: int = 0
    """Of workers that held this problem alone."""


class Figures(NamedTuple):
    status: str
    cost: float
    distance: float
    vehicles: int
    unserved: int
    seconds: float
    backend: str

    @classmethod
    def of(cls, plan: Mapping[str, Any]) -> Figures:
        """From a plan's JSON objects."""
        run = plan["run"]
        status = "interrupted" if run["stopped"] == "interrupted" else plan["status"]
        totals = plan["cost"], plan["distance"], plan["vehicles"], len(plan["unserved"])
        return cls(status, *totals, round(run["seconds"], 3), run["backend"])


class Document(NamedTuple):
    text: bytes
    figures: Figures


class Outcome(NamedTuple):
    number: int
    result: Plan | Document | Exception
    """A plan lacks its problem if the sender has that already."""
    doubts: tuple[str, ...] = ()
    """The reader's warnings."""
    seconds: float = 0.0
