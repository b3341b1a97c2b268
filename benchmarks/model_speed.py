"""CPU time to build problems, re-price plans and explain who is left out: python -m benchmarks.model_speed"""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from gpuaco import Problem, generate
from gpuaco.model.adjust import adjust
from gpuaco.model.assemble import assemble

TRAFFIC = {"speed_profile": [[60 * hour, 1 + hour % 3 / 4] for hour in range(24)]}


def report(name: str, work: Callable[[], object], repeats: int) -> None:
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    print(f"{name:<60}{1000 * min(times):10.2f} ms")


def variants(problem: Problem) -> dict[str, Problem]:
    """Variants in which any order of stops is allowed."""
    soft = adjust(problem, soft_windows=True, early_cost=0.5, capacity=1e9)
    soft = replace(soft, depots=[replace(problem.depots[0], window=(0, None))])
    return {
        "hard windows": replace(
            soft, customers=[replace(c, window=(c.window[0], 1e9)) for c in problem.customers]
        ),
        "soft windows": soft,
        "speed profile": replace(soft, travel=TRAFFIC),
        "variances": adjust(soft, travel_variance=0.1, service_variance=0.1),
    }


def main() -> None:
    for size, length in ((50, 12), (3000, 3000), (100_000, 16)):
        repeats = 20 if size < 1000 else 1
        problem = generate(size)
        report(f"{size:,} customers: from_dict", partial(Problem.from_dict, problem.to_dict()), repeats)
        report(f"{size:,} customers: explain, all left out", partial(assemble, problem, []), repeats)
        chunks = [range(first, min(size, first + length)) for first in range(0, size, length)]
        tours = [(0, sorted(chunk, key=lambda index: problem.customers[index].window)) for chunk in chunks]
        for name, variant in list(variants(problem).items())[: 4 if size < 10_000 else 2]:
            report(
                f"{size:,} customers: assemble routes of {length}, {name}",
                partial(assemble, variant, tours),
                repeats,
            )


if __name__ == "__main__":
    main()
