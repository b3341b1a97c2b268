"""Runs every measure on every back end that is present."""

from __future__ import annotations

import datetime
import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import asdict, dataclass
from functools import partial
from typing import Any

from gpuaco.backends.choice import choose_device
from gpuaco.backends.cpu import CpuDevice
from gpuaco.backends.device import Device
from gpuaco.batch.gpus import probe_apart
from gpuaco.bench import kernels, machine, solves
from gpuaco.bench.kernels import Row
from gpuaco.model.adjust import adjust
from gpuaco.model.errors import BackendError
from gpuaco.model.generate import generate
from gpuaco.model.problem import Problem
from gpuaco.search.teams import largest_team

_DISTINCT_PROBLEMS = 8
_LONGER = 4
"""Whole solves are measured for this many times as long as a kernel."""
_LIMITS = (1, 2, 8, 32)
"""The time limits of cost against time, as multiples of a kernel's."""
_NUMPY_ANTS = (16, 128, 1024)
_MOST_NUMPY_CELLS = 1 << 16  # ants times customers, beyond which NumPy gets no faster

_log = logging.getLogger("gpuaco")


@dataclass(frozen=True)
class Scope:
    sizes: Sequence[int]
    ants: Sequence[int] | None
    """The numbers of ants to try. None means fractions and multiples of what fills the device."""
    soft: bool | None
    """Whether to measure soft windows too; by default, if there is a GPU."""
    seconds: float
    iterations: int
    threads: int
    backend: str


class Suite:
    """The measurements of one `gpuaco bench`. `report` holds those taken so far, as JSON's objects."""

    def __init__(self, scope: Scope) -> None:
        self._scope = scope
        found = None if scope.backend == "cpu" else probe_apart()
        self._gpu = bool(found and found.works)
        if found and not found.works and scope.backend == "cuda":
            raise BackendError(found.message)
        self.report: dict[str, Any] = {
            "version": 1,
            "date": datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds"),
            "hardware": machine.hardware(found),
            "versions": machine.versions(found),
            "settings": asdict(scope),
            "parity": {"status": "skipped", "message": "no GPU is in use"},
            "results": [],
        }

    def run(self) -> None:
        """Raises BackendError, and reports no figure, if the GPU's results differ from the CPU's."""
        scope = self._scope
        if self._gpu:
            # A batch's workers go first: from the check on, this process may have the card to itself.
            failure = None
            try:
                self._measure_batches("cuda")
            except (BackendError, RuntimeError) as error:
                failure = error  # the check may say why
            finally:
                batches, self.report["results"] = self.report["results"], []
            with closing(choose_device("cuda", scope.threads)[0]) as device:
                self._check_parity(device)
                self.report["results"] += batches
                if failure is not None:
                    raise failure
                self._measure_device(device)
                self._measure_costs(device, scope.threads)
        if scope.backend != "cuda":
            with closing(CpuDevice(scope.threads)) as device:
                self._measure_device(device)
            self._measure_batches("cpu")
            self._measure_costs(CpuDevice(), 1)
            self._measure_against_numpy()

    def _check_parity(self, device: Device) -> None:
        from gpuaco.algorithms.parity import check

        _log.info("Checking that the kernels agree with their CPU twins")
        try:
            check(device)
        except BackendError as error:
            self.report["parity"] = {"status": "failed", "message": str(error)}
            raise
        self.report["parity"] = {"status": "passed", "message": "the kernels agree with their CPU twins"}

    def _measure_device(self, device: Device) -> None:
        scope, name = self._scope, device.name
        for windows, size, problems in self._problems():
            _log.info("Measuring %s: %s customers, %s windows", name, size, windows)
            note = partial(self._note, name, scope.threads, size, windows)
            for ants in scope.ants or _ant_counts(device):
                note("tours", ants, partial(kernels.tours, problems[0], device, ants, scope.seconds))
                note("steps", ants, partial(kernels.steps, problems[0], device, ants, scope.seconds))
            for team in _team_sizes(scope.ants, device, size):
                note("rounds", team, partial(kernels.rounds, problems[0], device, team, scope.seconds))
            seconds = _LONGER * scope.seconds
            note("solve", None, partial(solves.single, problems[0], device, seconds))

    def _measure_batches(self, backend: str) -> None:
        scope, seconds = self._scope, _LONGER * self._scope.seconds
        for windows, size, problems in self._problems():
            _log.info("Measuring a batch on %s: %s customers, %s windows", backend, size, windows)
            take = partial(solves.batch, problems, backend, scope.threads, scope.iterations, seconds)
            self._note(backend, scope.threads, size, windows, "batch", None, take)

    def _measure_costs(self, device: Device, threads: int) -> None:
        """A solve of the largest problem for each of several time limits."""
        size = max(self._scope.sizes)
        _log.info("Measuring cost against time on %s: %s customers", device.name, size)
        for limit in (factor * self._scope.seconds for factor in _LIMITS):
            take = partial(solves.single, generate(size), device, limit)
            self._note(device.name, threads, size, "hard", "curve", None, take)

    def _measure_against_numpy(self) -> None:
        """Compare tour construction with the NumPy ant system, on one thread since NumPy uses only one."""
        scope = self._scope
        for size in (size for size in scope.sizes if size <= kernels.MOST_FOR_ANT_SYSTEM):
            _log.info("Measuring the NumPy ant system: %s customers", size)
            problem = generate(size)
            for ants in (ants for ants in _NUMPY_ANTS if ants * size <= _MOST_NUMPY_CELLS):
                theirs = partial(kernels.numpy_tours, problem, ants, scope.seconds)
                self._note("numpy", 1, size, "hard", "tours", ants, theirs)
                if scope.threads > 1 or ants not in (scope.ants or _ant_counts(CpuDevice())):
                    ours = partial(kernels.tours, problem, CpuDevice(), ants, scope.seconds)
                    self._note("cpu", 1, size, "hard", "tours", ants, ours)

    def _problems(self) -> Iterator[tuple[str, int, list[Problem]]]:
        soft = self._gpu if self._scope.soft is None else self._scope.soft
        for size in self._scope.sizes:
            hard = [generate(size, seed) for seed in range(_DISTINCT_PROBLEMS)]
            yield "hard", size, hard
            if soft:
                yield "soft", size, [adjust(problem, soft_windows=True) for problem in hard]

    def _note(
        self,
        backend: str,
        threads: int,
        customers: int,
        windows: str,
        measure: str,
        ants: int | None,
        take: Callable[[], Row],
    ) -> None:
        row: Row = {"measure": measure, "backend": backend, "threads": threads}
        row |= {"customers": customers, "windows": windows, "ants": ants}
        try:
            row |= take()
        except MemoryError:
            row["error"] = "out of memory"
        self.report["results"].append(row)


def _ant_counts(device: Device) -> list[int]:
    full = device.workers
    return [full, 16 * full] if device.name == "cpu" else sorted({1, max(full // 8, 1), full, 2 * full})


def _team_sizes(asked: Sequence[int] | None, device: Device, customers: int) -> list[int]:
    """No team is larger than a solve would form on a problem of this size."""
    counts = asked or ([device.workers] if device.name == "cpu" else _ant_counts(device))
    return sorted({largest_team(count, customers) for count in counts} - {1})
