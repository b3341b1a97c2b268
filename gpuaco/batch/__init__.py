"""Many problems at once, on all of a machine's GPUs or cores, or on a Dask cluster."""

from __future__ import annotations

from collections.abc import Generator, Iterable, Mapping
from os import PathLike
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from gpuaco.model.problem import Problem
    from gpuaco.plan import Plan

    Problems = Iterable[Problem | Mapping[str, Any] | str | PathLike[str]] | str | PathLike[str]


def solve_batch(
    problems: Problems,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    backend: str = "auto",
    algorithm: str = "colony",
    params: Mapping[str, Any] | None = None,
    scheduler: Any = None,
    client: Any = None,
    **reading: Any,
) -> list[Plan | Exception]:
    """A result for each problem, in the order given: its plan, or the error that it met.

    `problems` is a folder, a glob, or any iterable of problems, their dicts, files, folders and globs.
    The search options are those of `solve`, for each problem; `threads` is for the whole batch.
    `scheduler` is the address of a Dask scheduler, and `client` a `distributed.Client`.
    Any other keywords are options of `read`, such as `rounding`.
    """
    results = iter_batch(
        problems,
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        threads=threads,
        backend=backend,
        algorithm=algorithm,
        params=params,
        scheduler=scheduler,
        client=client,
        **reading,
    )
    try:
        return [result for _, result in sorted(results, key=lambda pair: pair[0])]
    finally:
        results.close()


def iter_batch(
    problems: Problems,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    backend: str = "auto",
    algorithm: str = "colony",
    params: Mapping[str, Any] | None = None,
    scheduler: Any = None,
    client: Any = None,
    **reading: Any,
) -> Generator[tuple[int, Plan | Exception], None, None]:
    """As `solve_batch`, but yields (position in the input, result) as each problem finishes.

    It draws on `problems` only as workers need more, so memory does not grow with their number.
    Closing the generator ends the workers.
    """
    from gpuaco.algorithms.settings import Settings
    from gpuaco.batch.inputs import checked_reading
    from gpuaco.batch.stream import entries, stream
    from gpuaco.batch.work import Order
    from gpuaco.model.errors import InputError

    settings = Settings.checked(
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        threads=threads,
        backend=backend,
        algorithm=algorithm,
        params=params,
    )
    if scheduler is not None and client is not None:
        raise InputError("give a scheduler or a client, not both")
    order = Order(settings, checked_reading(reading) if reading else {})
    return stream(entries(problems), order, scheduler if client is None else client)
