"""Shows what a term for waiting would do to the fleet: `python -m benchmarks.papers.waiting [DATA]`.

The HACO paper's plans use far fewer vehicles than its transition rule gives.
"""

from __future__ import annotations

import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from benchmarks.papers.studies import ROOT, published, solomon
from gpuaco.batch.numpy_ants import NumpyAnts


class ImpatientAnts(NumpyAnts):
    def attraction(self, weights: NDArray[np.float64], arrival: NDArray[np.float64]) -> NDArray[np.float64]:
        return weights / np.maximum(self.opens - arrival, 1) ** 2


def main(data: Path) -> None:
    print("Mean vehicles of 100 ants on flat trails: instance, paper's ACO, stated rule, with 1 / wait^2")
    for name in ("C201", "R205", "RC204"):
        problem, means = solomon(data, name), []
        for colony in (NumpyAnts, ImpatientAnts):
            tours = colony(problem, beta=4).construct(100)[0]
            means.append(((tours[:, :-1] == 0) & (tours[:, 1:] > 0)).sum(axis=1).mean())
        print(name, *(f"{v:.1f}" for v in (published("haco")[name]["aco_vehicles"], *means)))


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else ROOT.parent / "shared" / "data")
