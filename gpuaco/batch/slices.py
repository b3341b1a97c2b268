"""Merges the launches that several problems ask for, and keeps each merged launch short.

A launch lasts as long as its slowest ant, and a problem sizes its requests by how long the last one
took. If requests ran whole, a small one would be timed as if it were the largest beside it, and would
never grow. So rebuild requests run in short slices of equal steps, and each is answered when it is done.
"""

from __future__ import annotations

import time
from collections.abc import Sequence

import numpy as np

from gpuaco.backends.device import Device, Launch

_SIZE_CLASSES = (250, 2500)
"""Customers. Within a class, steps take about equally long."""
_FIRST_QUOTA, _LEAST_QUOTA, _GROWTH = 32, 4, 4

Group = tuple[str, tuple[str, ...], int]


class Request:
    """A launch that one problem waits for. Requests of one `group` can share a launch."""

    def __init__(self, launch: Launch, customers: int) -> None:
        self.launch = launch
        self.group: Group = (launch.kernel, launch.flags, sum(customers > size for size in _SIZE_CLASSES))
        self.jobs = sum(map(len, launch.jobs))
        self.made = time.perf_counter()
        self._asked = [jobs["steps"].copy() for jobs in launch.jobs] if launch.kernel == "rebuild" else []
        self._most = max((int(steps.max(initial=0)) for steps in self._asked), default=0)
        self._given = 0

    @property
    def done(self) -> bool:
        return self._given >= self._most

    def cut(self, quota: int, round_up: bool) -> int:
        """Orders the next slice, and returns its steps."""
        if round_up and not self._given and 0 < self._most < quota:
            for jobs in self.launch.jobs:
                jobs["cooling"] **= self._most / quota  # it ends at the temperature that it was meant to
            self._asked, self._most = [(asked > 0) * quota for asked in self._asked], quota
        for jobs, asked in zip(self.launch.jobs, self._asked, strict=False):
            jobs["steps"] = np.minimum(np.maximum(asked - self._given, 0), quota)
        return min(self._most - self._given, quota)

    def credit(self, quota: int) -> None:
        self._given += quota


class Slicer:
    """With `round_up`, a request below one slice gets a whole one, which costs the launch no more time.

    That changes the plans, so it is only for searches that end by the clock.
    """

    def __init__(self, device: Device, seconds: float, *, round_up: bool) -> None:
        self._device, self._round_up = device, round_up
        self.seconds = seconds
        self._quotas: dict[Group, int] = {}

    def launch(self, requests: Sequence[Request]) -> None:
        """One launch for requests of one group. If it raises MemoryError, they may be launched again."""
        kernel, flags, _ = group = requests[0].group
        quota = self._quotas.get(group, _FIRST_QUOTA)
        steps = max(request.cut(quota, self._round_up) for request in requests)
        started = time.perf_counter()
        self._device.launch(Launch(kernel, flags, [jobs for r in requests for jobs in r.launch.jobs]))
        took = max(time.perf_counter() - started, 1e-9)
        for request in requests:
            request.credit(quota)
        # A launch of few steps is mostly overhead, and says little about the time for a step.
        if steps == quota or (steps and took > self.seconds):
            fitting = min(steps * self.seconds / took, _GROWTH * quota)
            self._quotas[group] = max(int(fitting), quota // 2, _LEAST_QUOTA)
