"""Fills the cache of compiled code, by starting each algorithm on each broad variant."""

import contextlib
from dataclasses import replace

import gpuaco
from gpuaco.algorithms import NAMES
from gpuaco.packed.roads import MOST_TABULATED


def variants(customers: int) -> list[gpuaco.Problem]:
    """Hard windows alone, with limits on a route, and with uncertain times."""
    plain = gpuaco.generate(customers)
    limited = replace(plain, vehicle_types=[replace(plain.vehicle_types[0], max_duration=10_000)])
    return [plain, limited, replace(plain, timing=gpuaco.Timing(travel_variance=0.1))]


def main() -> None:
    for problem in variants(20):
        for algorithm in NAMES:
            with contextlib.suppress(gpuaco.InputError):  # the algorithm refuses this kind of problem
                gpuaco.solve(problem, algorithm=algorithm, iterations=1, backend="cpu")
    # A problem this large has no matrix, which is another variant of each.
    for problem in variants(MOST_TABULATED + 1):
        gpuaco.solve(problem, iterations=1, backend="cpu")


if __name__ == "__main__":
    main()
