"""The entry points of a batch: many problems on all of a machine's GPUs or cores, or on a Dask cluster."""

from __future__ import annotations

import logging
import os
import pickle
import threading
import warnings
from collections.abc import Generator, Iterable, Iterator, Mapping
from contextlib import closing
from dataclasses import replace
from typing import Any

from gpuaco.algorithms.settings import Settings
from gpuaco.batch.cluster import run_on_cluster
from gpuaco.batch.gpus import find_gpus
from gpuaco.batch.inputs import checked_reading, expand, read_input, server_of
from gpuaco.batch.jobs import BatchOptions, Job, JobQueue, PlanFile, Result
from gpuaco.batch.pool import Pool, worker_slots
from gpuaco.formats import WARNING, load
from gpuaco.formats.files import blame
from gpuaco.formats.reading import Frame, with_options
from gpuaco.model import frames
from gpuaco.model.errors import InputError
from gpuaco.model.problem import Problem
from gpuaco.plan import Plan
from gpuaco.report.text import count

Problems = Iterable[Problem | Mapping[str, Any] | Frame | str | os.PathLike[str]] | str | os.PathLike[str]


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

    `problems` is a folder, a glob, or an iterable of problems, their dicts, frames, files, folders and globs.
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
    options = BatchOptions(settings, checked_reading(reading))
    return _solve_entries(_entries(problems), options, scheduler if client is None else client)


def run_jobs(
    jobs: Iterable[Job], options: BatchOptions, stop: threading.Event, scheduler: Any = None
) -> Generator[Result, None, None]:
    """Yield results as jobs finish, on this machine or on the cluster of `scheduler`, an address or a client.

    When `stop` is set, the running jobs return their best plans so far, and the rest are left undone.
    A routing server that fails would fail every job, so that ends the batch.
    """
    with closing(_results(jobs, options, stop, scheduler)) as results:
        for result in results:
            if "osrm" in options.reading:
                from gpuaco.roads.client import is_failure

                if isinstance(result.value, Exception) and is_failure(result.value):
                    raise result.value
            yield result


def _results(
    jobs: Iterable[Job], options: BatchOptions, stop: threading.Event, scheduler: Any
) -> Generator[Result, None, None]:
    queue, settings = JobQueue(jobs), options.settings
    if scheduler is not None:
        yield from run_on_cluster(queue, options, stop, scheduler)
        return
    gpus, reason = find_gpus(settings.backend)
    if problems := queue.remaining(settings.threads):
        slots = worker_slots(gpus, reason, settings.threads, problems)
        where = count(len(gpus), "GPU") if gpus else f"the CPU, with {count(len(slots), 'worker')}"
        logging.getLogger("gpuaco").info("Running on %s: %s", where, reason)
        with closing(Pool(slots, options)) as pool:
            yield from pool.run(queue, stop)


def _entries(problems: Any) -> Iterator[Any]:
    """The caller's problems, with each folder or glob replaced by its files in alphabetical order."""

    def files(path: str | os.PathLike[str]) -> list[str]:
        return sorted(expand(os.fsdecode(path)))

    if isinstance(problems, str | os.PathLike):
        found = files(problems)
        if len(found) == 1 and not os.path.isfile(found[0]):
            read_input(found[0])  # raises the reason why there is nothing to solve
        return iter(found)
    if (
        isinstance(problems, Mapping | bytes)
        or frames.is_frame(problems)
        or not isinstance(problems, Iterable)
    ):
        raise InputError(f"a batch takes a folder, a glob or an iterable, not {type(problems).__name__}")
    return (
        entry
        for given in problems
        for entry in (files(given) if isinstance(given, str | os.PathLike) else [given])
    )


def _solve_entries(
    entries: Iterable[Any], options: BatchOptions, scheduler: Any
) -> Generator[tuple[int, Plan | Exception], None, None]:
    """An error in the caller's iterable is raised once the problems before it are finished."""
    sources: dict[int, Problem | str] = {}
    errors: list[Exception] = []

    def jobs() -> Iterator[Job]:
        try:
            for number, entry in enumerate(entries):
                job, sources[number] = _job(number, entry, options.reading)
                yield job
        except Exception as error:
            errors.append(error)

    with closing(run_jobs(jobs(), options, threading.Event(), scheduler)) as results:
        for number, value, messages in results:
            source = sources.pop(number)
            for message in messages:
                warnings.warn(f"{source}: {message}", stacklevel=2)
            assert not isinstance(value, PlanFile)
            if isinstance(value, Plan) and isinstance(source, Problem):
                value = replace(value, problem=source)
            yield number, value
    if errors:
        raise errors[0]


def _job(number: int, entry: Any, reading: Mapping[str, Any]) -> tuple[Job, Problem | str]:
    """The job for an entry, and its problem or path. A bad entry's job carries the error as its result."""
    try:
        if isinstance(entry, str):
            return Job(number, read_input(entry), entry), entry
        problem = _problem(number, entry, reading)
        return Job(number, pickle.dumps(problem, pickle.HIGHEST_PROTOCOL)), problem
    except InputError as error:
        return Job(number, pickle.dumps(InputError(str(error)))), ""


def _problem(number: int, entry: Any, reading: Mapping[str, Any]) -> Problem:
    """The problem for an entry that is not a file, with the options that apply to it."""
    if frames.is_frame(entry):
        problem, notes = load(entry, name=f"problem {number}", **reading)
        for note in notes:
            if note.startswith(WARNING):
                warnings.warn(f"problem {number}: {note.removeprefix(WARNING)}", stacklevel=2)
        return problem
    problem = Problem.from_dict(entry) if isinstance(entry, Mapping) else entry
    if not isinstance(problem, Problem):
        kind = type(entry).__name__
        raise InputError(f"problem {number} must be a Problem, a dict, a frame or a path, not {kind}")
    with blame(f"problem {number}"):
        return with_options(problem, reading, server_of(reading))
