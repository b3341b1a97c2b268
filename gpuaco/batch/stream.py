"""A batch for a Python caller: from its objects to items, and from outcomes to plans."""

from __future__ import annotations

import os
import pickle
import threading
import warnings
from collections.abc import Generator, Iterable, Iterator, Mapping
from contextlib import closing
from dataclasses import replace
from typing import Any

from gpuaco.batch.dispatch import dispatch
from gpuaco.batch.inputs import adjustments, expand, read_input
from gpuaco.batch.work import Document, Item, Order
from gpuaco.model.adjust import adjust
from gpuaco.model.errors import InputError
from gpuaco.model.problem import Problem
from gpuaco.plan import Plan


def entries(problems: Any) -> Iterator[Any]:
    """What the caller gave, with each folder or glob replaced by its files in alphabetical order."""
    if isinstance(problems, str | os.PathLike):
        files = _files(problems)
        if len(files) == 1 and not os.path.isfile(files[0]):
            read_input(files[0])
        return iter(files)
    if isinstance(problems, Mapping | bytes) or not isinstance(problems, Iterable):
        raise InputError(f"a batch takes a folder, a glob or an iterable, not {type(problems).__name__}")
    return (
        entry
        for given in problems
        for entry in (_files(given) if isinstance(given, str | os.PathLike) else [given])
    )


def stream(
    given: Iterable[Any], order: Order, scheduler: Any
) -> Generator[tuple[int, Plan | Exception], None, None]:
    """An error in the caller's iterable is raised once the problems before it are finished."""
    sent: dict[int, Problem | str] = {}
    broken: list[Exception] = []
    changes = adjustments(order.reading)

    def items() -> Iterator[Item]:
        try:
            for number, entry in enumerate(given):
                item, sent[number] = _item(number, entry, changes)
                yield item
        except Exception as error:
            broken.append(error)

    with closing(dispatch(items(), order, threading.Event(), scheduler)) as outcomes:
        for number, result, doubts, _ in outcomes:
            source = sent.pop(number)
            for doubt in doubts:
                warnings.warn(f"{source}: {doubt}", stacklevel=2)
            assert not isinstance(result, Document)
            if isinstance(result, Plan) and isinstance(source, Problem):
                result = replace(result, problem=source)
            yield number, result
    if broken:
        raise broken[0]


def _files(path: str | os.PathLike[str]) -> list[str]:
    return sorted(expand(os.fsdecode(path)))


def _item(number: int, entry: Any, changes: Mapping[str, Any]) -> tuple[Item, Problem | str]:
    try:
        if isinstance(entry, str):
            return Item(number, read_input(entry), entry), entry
        problem = Problem.from_dict(entry) if isinstance(entry, Mapping) else entry
        if not isinstance(problem, Problem):
            raise InputError(
                f"problem {number} must be a Problem, a dict or a path, not {type(entry).__name__}"
            )
        problem = adjust(problem, **changes) if changes else problem
        return Item(number, pickle.dumps(problem, pickle.HIGHEST_PROTOCOL)), problem
    except InputError as error:
        return Item(number, pickle.dumps(InputError(str(error)))), ""
