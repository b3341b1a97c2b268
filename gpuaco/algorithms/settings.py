"""The checked settings of a solve."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from gpuaco.algorithms.params import Params, number
from gpuaco.algorithms.registry import find
from gpuaco.model.errors import InputError

BACKENDS = ("auto", "cpu", "cuda")


@dataclass(frozen=True)
class Settings:
    algorithm: str
    params: Params
    time_limit: float | None
    iterations: int | None
    seed: int
    threads: int
    backend: str

    @classmethod
    def checked(
        cls,
        *,
        time_limit: float | None = None,
        iterations: int | None = None,
        seed: int = 0,
        threads: int | None = None,
        backend: str = "auto",
        algorithm: str = "colony",
        params: Mapping[str, Any] | None = None,
    ) -> Settings:
        if not isinstance(backend, str) or backend not in BACKENDS:
            raise InputError(f"there is no back end {backend!r}; choose from {', '.join(BACKENDS)}")
        return cls(
            algorithm,
            find(algorithm).params.from_mapping(algorithm, params),
            None if time_limit is None else number("the time limit", time_limit, whole=False, least=0),
            None if iterations is None else number("iterations", iterations, whole=True, least=0),
            number("the seed", seed, whole=True, least=0),
            available_cores()
            if threads is None
            else number("threads", threads, whole=True, least=1, most=4096),
            backend,
        )


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
