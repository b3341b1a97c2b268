"""The algorithms by name. A module is imported only when its algorithm is used."""

from __future__ import annotations

import importlib
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

from gpuaco.model.errors import InputError

if TYPE_CHECKING:
    from gpuaco.algorithms.params import Params
    from gpuaco.backends.device import Task
    from gpuaco.model.problem import Problem
    from gpuaco.native.library import Key
    from gpuaco.search.state import Search

NAMES = ("colony", "aco", "acs", "avnsaca", "haco", "acs-bso", "iaco", "its")


class Algorithm(NamedTuple):
    """Each algorithm's module has one, called `ALGORITHM`."""

    run: Callable[[Search, Any], Task[None]]
    params: type[Params]
    libraries: tuple[str, ...] = ()
    """The compiled host modules that it loads, so that they are built before the clock starts."""
    default_seconds: Callable[[Problem], float | None] = lambda problem: None
    """The time limit when none is given, and no iterations. None leaves it to the algorithm's own rule."""
    check: Callable[[Problem], None] = lambda problem: None
    """Raises InputError for a problem with a feature that it cannot handle."""
    common_libraries: tuple[Key, ...] = ()
    """Like `libraries`, but the same in every variant."""


def find(name: str) -> Algorithm:
    if not isinstance(name, str) or name not in NAMES:
        raise InputError(f"there is no algorithm {name!r}; choose from {', '.join(NAMES)}")
    algorithm: Algorithm = importlib.import_module(f"gpuaco.algorithms.{name.replace('-', '_')}").ALGORITHM
    return algorithm
