"""Comparisons made up from plans that can be worked out on paper."""

from dataclasses import replace

from gpuaco.comparison.entries import expand
from gpuaco.comparison.results import tabulate
from gpuaco.comparison.running import Comparison
from gpuaco.model.plan import Progress, Run
from tests.report.plans import build

CUSTOMERS = [{"id": "a", "x": 3, "y": 4}, {"id": "b", "x": 6, "y": 8}, {"id": "c", "x": -5, "y": 0}]
TOURS = {
    30: [[0, 1], [2]],
    40: [[0], [1], [2]],
    20: [[0, 1]],  # leaves c out
    10: [[0]],  # leaves b and c out
}
"""By cost."""


def run(cost, seed=0, history=(), iterations=10, seconds=1.0, customers=CUSTOMERS, **problem):
    """`history` holds (iteration, cost) or (iteration, cost, unserved). An iteration takes 0.1 s."""
    plan = build(customers, TOURS[cost], **problem)
    steps = tuple(Progress(at, at / 10, best, 1, *(unserved or [0])) for at, best, *unserved in history)
    return replace(plan, run=Run("aco", "cpu", seed, seconds, "exact", iterations=iterations, history=steps))


def comparison(rows, algorithms="aco,its", params=None, **problem):
    """`rows` holds each entry's runs, as plans or as their costs."""
    plans = {
        position: [run(r, seed, [(1, 50)], **problem) if r in (*TOURS,) else r for seed, r in enumerate(runs)]
        for position, runs in enumerate(rows)
    }
    seeds = tuple(range(len(rows[0])))
    return Comparison(plans[0][0].problem, tabulate(expand(algorithms, params), plans), seeds, iterations=10)
