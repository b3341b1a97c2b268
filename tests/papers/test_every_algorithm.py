import pytest

import gpuaco
from gpuaco.algorithms.registry import find
from gpuaco.model.generate import generate
from gpuaco.packed.pack import pack
from gpuaco.search.papers import swarm, workspace
from tests.papers.samples import PAPERS, problem_at
from tests.strategies import mix, tiny_problem

BRIEF = {"iaco": {"generations": 5, "population": 6}, "avnsaca": {"b": 1}, "acs-bso": {"steps": 1}}
pytestmark = pytest.mark.parametrize("algorithm", PAPERS)


def solve(problem, algorithm, **options):
    options = {"iterations": 4, "threads": 1, "params": BRIEF.get(algorithm)} | options
    return gpuaco.solve(problem, algorithm=algorithm, backend="cpu", **options)


def test_any_mix_of_features_gives_valid_routes_at_the_cost_that_the_search_saw(algorithm):
    solved = 0
    for seed in range(100):
        problem = gpuaco.Problem.from_dict(tiny_problem(seed, 4, mix(seed) - {"prizes", "huge_prizes"}))
        if "duration" in pack(problem).flags or problem.points is None:
            continue
        plan = solve(problem, algorithm)
        assert {v.kind for v in gpuaco.evaluate(problem, plan).violations} <= {"missing"}, seed
        assert plan.run.history[-1].cost == pytest.approx(plan.cost, rel=1e-3, abs=1e-3), seed
        solved += 1
    assert solved > 15


def test_one_seed_gives_one_plan_however_the_work_is_cut(algorithm, monkeypatch):
    problem = generate(20, seed=1)
    whole = solve(problem, algorithm)
    monkeypatch.setattr(workspace, "_EFFORT", 50)
    cut = solve(problem, algorithm, threads=2)
    assert (whole.status, whole.run.iterations) == ("complete", 4)
    assert cut.to_dict()["routes"] == whole.to_dict()["routes"]


def test_the_history_falls_to_the_plans_cost(algorithm):
    plan = solve(generate(25, seed=2), algorithm, iterations=20)
    costs = [progress.cost for progress in plan.run.history]
    assert len(costs) > 1
    assert costs == sorted(costs, reverse=True)
    assert costs[-1] == pytest.approx(plan.cost)


def test_a_warm_start_is_never_made_worse(algorithm):
    problem = generate(25, seed=3)
    start = solve(problem, "its", iterations=60)
    assert solve(problem, algorithm, initial=start).cost <= start.cost + 1e-6


def test_ctrl_c_gives_the_best_plan_so_far(algorithm):
    def interrupt(progress):
        raise KeyboardInterrupt

    plan = solve(generate(10, seed=4), algorithm, on_progress=interrupt)
    assert (plan.status, plan.run.stopped) == ("complete", "interrupted")


def test_a_time_limit_replaces_the_papers_rule(algorithm):
    assert solve(generate(10, seed=4), algorithm, iterations=None, time_limit=0.05).run.stopped == "time"


def test_one_customer_or_two_at_the_depot(algorithm):
    assert solve(problem_at([(3, 4)]), algorithm).cost == 10
    assert solve(problem_at([(0, 0), (0, 0)]), algorithm).status == "complete"


def test_ants_on_a_large_problem_weigh_only_neighbours(algorithm, monkeypatch):
    monkeypatch.setattr(swarm, "MOST_DENSE", 10)
    assert solve(generate(60, seed=5), algorithm, iterations=2).status == "complete"


def test_prizes_are_refused_by_name(algorithm):
    problem = problem_at([], customers=[{"id": "a", "x": 1, "y": 1, "prize": 5}])
    with pytest.raises(
        gpuaco.InputError, match=f"{algorithm} cannot handle optional customers.*'a' has a prize"
    ):
        solve(problem, algorithm)


def test_only_geometric_algorithms_refuse_a_bare_matrix(algorithm):
    problem = gpuaco.Problem(
        [{"id": "d"}],
        [{"id": "van"}],
        [{"id": "a"}, {"id": "b"}],
        {"distances": [[0, 1, 9], [9, 0, 1], [1, 9, 0]]},
    )
    if algorithm in ("acs-bso", "iaco"):
        with pytest.raises(gpuaco.InputError, match="needs coordinates"):
            solve(problem, algorithm)
    else:
        assert solve(problem, algorithm).cost == 3


def test_an_unknown_parameter_lists_the_known_ones(algorithm):
    known = ", ".join(vars(find(algorithm).params()))
    with pytest.raises(gpuaco.InputError, match=f"no parameter 'speed'; it has {known}"):
        solve(problem_at([(3, 4)]), algorithm, params={"speed": 1})
