"""The host keeps one record for a team. A device makes a job of it for each copy of the team's plan."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from gpuaco.backends.device import Jobs
from gpuaco.native.structs import element_of, leaves
from gpuaco.packed.layout import Ant

_OWN_ARRAYS = [
    offset // 8
    for path, (offset, hint) in leaves(Ant).items()
    if element_of(hint) and path.startswith(("state.", "scratch."))
]
"""The words of a record that point into an ant's own memory."""


def words(jobs: Jobs) -> NDArray[np.int64]:
    """A row for each record. NumPy moves these many times quicker than it moves records field by field."""
    return jobs.view(np.int64).reshape(len(jobs), -1)


def copies_of(teams: Jobs, most: int) -> Jobs:
    """A job for each copy, team after team. A team has a copy for each ant, up to `most`."""
    counts = np.minimum(teams["team"]["size"], most)
    rows = words(teams).repeat(counts, axis=0)
    jobs = rows.view(teams.dtype).reshape(-1)
    team = jobs["team"]
    team["copies"] = counts.repeat(counts)
    team["copy"] = np.arange(len(jobs)) - (counts.cumsum() - counts).repeat(counts)
    rows[:, _OWN_ARRAYS] += (team["copy"] * team["stride"])[:, None]
    jobs["state"]["step"][team["copy"] > 0] = 0
    return jobs


def hand_back(jobs: Jobs, teams: Jobs) -> None:
    """Each team takes the record of its first copy, with the steps of them all."""
    firsts = np.flatnonzero(jobs["team"]["copy"] == 0)
    words(teams)[:] = words(jobs)[firsts]
    teams["state"]["step"] = np.add.reduceat(jobs["state"]["step"], firsts)
