"""The parts of a summary that commands share."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from typing import TYPE_CHECKING

from gpuaco.cli import terminal
from gpuaco.report.text import amount

if TYPE_CHECKING:
    from gpuaco.model.plan import Route, Unserved
    from gpuaco.model.problem import Problem

MOST_ROWS = 40

Printer = Callable[..., None]


def facts(rows: Sequence[tuple[str, str]], show: Printer = terminal.out) -> None:
    for line in terminal.columns(rows):
        show(line)


def table(
    headings: Sequence[str],
    rows: Sequence[Sequence[str]],
    right: Collection[int] = (),
    show: Printer = terminal.out,
    total: int = 0,
) -> None:
    """A table and a blank line, or nothing if there are no rows.

    A long table is cut short. A caller who gives only its first rows says how many it has in `total`.
    """
    if not rows:
        return
    head, *body = terminal.columns([headings, *rows[:MOST_ROWS]], right)
    show(head, bold=True)
    for line in body:
        show(line)
    if (more := (total or len(rows)) - MOST_ROWS) > 0:
        show(f"... and {more:,} more; --json has them all")
    show()


def routes(problem: Problem, planned: Sequence[Route]) -> None:
    from gpuaco.report import summary
    from gpuaco.report.itinerary import time_writer

    time = time_writer(problem)
    rows = [
        [
            str(number),
            route.vehicle_type,
            time(route.departure),
            time(route.departure + route.duration),
            summary.load(problem, route),
            amount(route.distance),
            summary.sequence(route),
        ]
        for number, route in enumerate(planned[:MOST_ROWS], 1)
    ]
    headings = ["#", "Vehicle", "Leaves", "Ends", "Load", "Distance", "Stops"]
    table(headings, rows, right={0, 2, 3, 4, 5}, total=len(planned))


def unserved(missed: Sequence[Unserved], show: Printer = terminal.out) -> None:
    rows = [[customer.id, customer.reason] for customer in missed[:MOST_ROWS]]
    table(["Unserved", "Reason"], rows, show=show, total=len(missed))
