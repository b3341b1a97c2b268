"""Turns the algorithms and the parameters' values into the entries of a comparison, one for each row."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from typing import Any

from gpuaco.algorithms.registry import find
from gpuaco.model.errors import InputError

MOST_ENTRIES = 1000

Grid = dict[str, list[Any]]
"""The values to try for each parameter of one algorithm."""


@dataclass(frozen=True)
class Entry:
    """An algorithm with one value for each parameter that was set. `varied` names those given several."""

    algorithm: str
    params: Mapping[str, Any]
    varied: tuple[str, ...]

    @property
    def label(self) -> str:
        return self.label_without(None)

    def label_without(self, parameter: str | None) -> str:
        shown = (f"{name}={written(self.params[name])}" for name in self.varied if name != parameter)
        return " ".join([self.algorithm, *shown])


def written(value: Any) -> str:
    """A parameter's value as `--set` takes it."""
    return f"{value:.15g}" if isinstance(value, float) else str(value).lower()


def expand(algorithms: str | Iterable[str], params: Mapping[str, Any] | None) -> list[Entry]:
    """Each algorithm with each combination of its parameters' values. All are checked here."""
    grids = _grids(_names(algorithms), {} if params is None else params)
    total = sum(math.prod(map(len, grid.values())) for grid in grids.values())
    if total > MOST_ENTRIES:
        raise InputError(f"the parameters' values make {total:,} combinations; the most is {MOST_ENTRIES:,}")
    return [entry for algorithm, grid in grids.items() for entry in _combinations(algorithm, grid)]


def _names(algorithms: str | Iterable[str]) -> list[str]:
    if isinstance(algorithms, str):
        algorithms = [name.strip() for name in algorithms.split(",") if name.strip()]
    if not isinstance(algorithms, Iterable):
        raise InputError(f"algorithms must be a list of names, not {algorithms!r}")
    names = list(algorithms)
    if not names:
        raise InputError("name at least one algorithm to compare")
    for name in names:
        find(name)
        if names.count(name) > 1:
            raise InputError(
                f"{name} is listed twice; to compare its settings, give a parameter several values"
            )
    return names


def _grids(algorithms: list[str], params: Mapping[str, Any]) -> dict[str, Grid]:
    """A plain key goes to every algorithm that has it. `ALGORITHM.KEY` goes to one, and takes precedence."""
    if not isinstance(params, Mapping):
        raise InputError(f"params must be a dict of names and values, not {params!r}")
    known = {algorithm: [field.name for field in fields(find(algorithm).params)] for algorithm in algorithms}
    grids: dict[str, Grid] = {algorithm: {} for algorithm in algorithms}
    for key in sorted(params, key=lambda key: "." in str(key)):
        owner, _, name = str(key).rpartition(".")
        name = name.replace("-", "_")
        if owner and owner not in algorithms:
            raise InputError(f"{key!r} is for {owner}, which is not among {', '.join(algorithms)}")
        asked = [owner] if owner else algorithms
        takers = [algorithm for algorithm in asked if name in known[algorithm]]
        if not takers:
            choices = "; ".join(f"{algorithm} has {', '.join(known[algorithm])}" for algorithm in asked)
            raise InputError(f"there is no parameter {key!r}: {choices}")
        values = _values(key, params[key])
        for algorithm in takers:
            grids[algorithm][name] = values
    return grids


def _values(key: str, given: Any) -> list[Any]:
    values = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not values:
        raise InputError(f"the parameter {key!r} has no values")
    return values


def _combinations(algorithm: str, grid: Grid) -> list[Entry]:
    kind = find(algorithm).params
    checked = (
        kind.from_mapping(algorithm, dict(zip(grid, values, strict=True)))
        for values in itertools.product(*grid.values())
    )
    distinct = list(dict.fromkeys(checked))  # "2" and "2.0" are one value
    varied = tuple(name for name in grid if len({getattr(params, name) for params in distinct}) > 1)
    return [Entry(algorithm, {name: getattr(params, name) for name in grid}, varied) for params in distinct]
