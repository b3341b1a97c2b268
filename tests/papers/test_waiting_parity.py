"""Ants that avoid waiting build the same plans in the kernel as in its twin."""

import pytest

import gpuaco
from gpuaco.search.papers import swarm
from tests.batch.samples import essence
from tests.strategies import tiny_problem

HARD = {"windows", "service", "capacity", "types", "depots"}


@pytest.mark.parametrize("most_dense", [40, 0], ids=["dense", "sparse"])
@pytest.mark.parametrize("features", [HARD, HARD | {"preferred", "profile"}], ids=["hard", "traffic"])
def test_kernel_and_twin_agree(gpu, monkeypatch, most_dense, features):
    monkeypatch.setattr(swarm, "MOST_DENSE", most_dense)
    problem = gpuaco.Problem.from_dict(tiny_problem(1, 40, features))

    def solve(backend, punctual):
        params = {"ants": 4, "punctual": punctual}
        return essence(gpuaco.solve(problem, algorithm="aco", params=params, iterations=2, backend=backend))

    assert solve("cuda", True) == solve("cpu", True) != solve("cpu", False)
