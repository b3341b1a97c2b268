"""When a paper's algorithm stops."""

from __future__ import annotations

from collections.abc import Iterator

from gpuaco.search.state import Search


def iterations(search: Search, count: int, patience: int | None = None) -> Iterator[int]:
    """Numbers the iterations from 0, and ends each.

    With no limit given there are `count`, or fewer if `patience` in a row find no better plan.
    """
    budget = search.budget
    own_rule = budget.seconds is None and budget.iterations is None
    best, idle = search.best, 0
    while budget.remains() or (search.best is None and budget.has_time()):
        yield budget.iteration
        search.end_iteration()
        best, idle = search.best, idle + 1 if search.best is best else 0
        if own_rule and (budget.iteration >= count or idle == patience):
            return
