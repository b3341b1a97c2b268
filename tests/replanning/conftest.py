import pytest

from gpuaco import Plan, algorithms
from gpuaco.model.assemble import assemble
from gpuaco.model.plan import Run
from tests.oracle import optimum


def solve_exhaustively(problem, **_):
    return Plan(
        **vars(assemble(problem, optimum(problem).tours)) | {"run": Run("exhaustive", "cpu", 0, 0.0, "exact")}
    )


@pytest.fixture
def exhaustive(monkeypatch):
    """Puts exhaustive search in the solver's place, so that a test is of replanning alone."""
    monkeypatch.setattr(algorithms, "solve", solve_exhaustively)
