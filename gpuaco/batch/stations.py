"""Where a machine's workers run: one on each GPU, or else one on each core."""

from __future__ import annotations

from typing import NamedTuple

from gpuaco.model.errors import BackendError


class Station(NamedTuple):
    gpu: int | None
    threads: int
    reason: str
    """Why this back end."""


def gpus(backend: str) -> tuple[list[int], str]:
    """The GPUs to use, and if there are none, why."""
    from gpuaco.backends.probe import probe

    if backend == "cpu":
        return [], "it was asked for"
    found = probe()
    if found.works:
        return [device.index for device in found.devices], found.message
    if backend == "cuda":
        raise BackendError(found.message)
    return [], found.message


def stations(cards: list[int], reason: str, threads: int, problems: int) -> list[Station]:
    """With fewer problems than cores, the cores left over become the workers' threads."""
    if cards:
        return [Station(card, max(threads // len(cards), 1), reason) for card in cards]
    count = max(min(threads, problems), 1)
    return [Station(None, len(range(k, threads, count)), reason) for k in range(count)]
