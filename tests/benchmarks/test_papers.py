import itertools
import math

import pytest

import gpuaco
from benchmarks.papers import __main__ as command
from benchmarks.papers import results, studies, summary, tables
from benchmarks.papers.results import Result, Trial
from gpuaco.formats import read_plan

SAVED = studies.HERE / "results.csv"


@pytest.mark.parametrize("paper", studies.STUDIES)
def test_the_full_tables_hold_the_saved_results(paper):
    assert tables.of(paper, results.load(SAVED)) in (studies.HERE / "tables.md").read_text(encoding="utf-8")


def test_the_summaries_hold_the_saved_results():
    page = (studies.ROOT / "docs" / "papers.md").read_text(encoding="utf-8")
    assert [name for name, text in summary.blocks(results.load(SAVED)).items() if text not in page] == []


@pytest.mark.parametrize("algorithm", ["its", "colony"])
def test_the_summaries_leave_out_what_is_not_like_with_like(algorithm):
    rows = summary.its_comparison(results.load(SAVED), algorithm, studies.HARD).rows
    left_out = set(studies.published("its")) - {row.name for row in rows}
    assert left_out == {"R208.50", "RC204.50", "R208.100", "R211.100", "RC208.100"}


def test_a_setting_changes_the_model_and_the_parameters(data, monkeypatch):
    calls, solve = [], gpuaco.solve
    monkeypatch.setattr(gpuaco, "solve", lambda p, **o: calls.append((p, o)) or solve(p, iterations=1, **o))
    results.attempt(Trial("its", "R104.25", studies.ROUTE_SWAPS, "its", 0), data)
    [(problem, options)] = calls
    assert (problem.customers[0].preferred, options["params"]) == (None, {"swap_between_routes": False})


def test_the_best_c101_routes_are_nearly_always_on_time_but_seldom_surely(data, monkeypatch):
    routes = read_plan(data / "solomon" / "C101.sol", studies.solomon(data, "C101"))
    monkeypatch.setattr(gpuaco, "solve", lambda problem, **_: gpuaco.evaluate(problem, routes))
    result = results.attempt(Trial("its", "C101.100", studies.VARIANCE, "its", 0), data)
    assert result.on_time < 50 < 99 < result.chance_on_time


@pytest.mark.parametrize(("name", "routes"), studies.printed_acs_plans().items())
def test_the_papers_acs_plans_have_no_2_opt_or_relocate_move_left(data, name, routes):
    problem = studies.solomon(data, name)
    points = problem.points.tolist()

    def length(*tours):
        return sum(math.dist(points[a], points[b]) for t in tours for a, b in itertools.pairwise([0, *t, 0]))

    def is_valid(*tours):
        priced = gpuaco.evaluate(problem, [list(map(str, tour)) for tour in tours if tour])
        return {violation.kind for violation in priced.violations} <= {"missing"}

    assert sorted(itertools.chain(*routes)) == list(range(1, 101)) and is_valid(*routes)
    for before, after in moves(routes):
        assert length(*after) > length(*before) - 1e-9 or not is_valid(*after), after


def moves(routes):
    """Before and after: the routes changed by each 2-opt move, and by each relocation to another route."""
    for route in routes:
        for i, j in itertools.combinations(range(len(route) + 1), 2):
            yield [route], [route[:i] + route[i:j][::-1] + route[j:]]
    for one, other in itertools.permutations(routes, 2):
        for i, k in itertools.product(range(len(one)), range(len(other) + 1)):
            yield [one, other], [one[:i] + one[i + 1 :], [*other[:k], one[i], *other[k:]]]


def test_the_iaco_papers_routes_are_valid_in_the_example():
    problem = gpuaco.read(studies.ROOT / "examples" / "iaco.json")
    priced = gpuaco.evaluate(problem, [(kind, list(map(str, stops))) for kind, stops in studies.IACO_TABLE_3])
    assert priced.feasible
    assert priced.breakdown.fixed == 10 + 8 + 8 + 9 + 8 + 10 + 8 + 9


def test_the_best_c101_routes_have_the_papers_costs(data):
    for problem, cost in (
        (studies.avnsaca_problem(data, "C101", "30"), 928.9369),
        (studies.its_problem(data, "C101.100", "0.1"), 829.8140),
    ):
        routes = read_plan(data / "solomon" / "C101.sol", problem)
        assert gpuaco.evaluate(problem, routes).cost == pytest.approx(cost, abs=1e-4)


def test_a_saved_run_is_repeated_only_for_colony_on_request(tmp_path, monkeypatch, capsys):
    made = []
    monkeypatch.setattr(
        results, "attempt", lambda trial, _: made.append(trial[3:]) or Result(720, 9, 8, 1, 0, 1)
    )
    for more in (["--runs", "1"], ["--runs", "2"], ["--colony"]):
        command.main(["iaco", "--results", str(tmp_path / "runs.csv"), *more])
    assert made == [("iaco", 0), ("aco", 0), ("colony", 0), ("iaco", 1), ("aco", 1), ("colony", 0)]
    assert "| `iaco` | 720.00 | 720.00 | 9.00 (8) | 2 of 2 |" in capsys.readouterr().out


def test_a_partial_plan_is_counted_apart():
    runs = {
        Trial("iaco", "iaco-32", "", "iaco", seed): Result(700 + seed, 9, 8, 1, 1 - seed, 1)
        for seed in (0, 1)
    }
    assert "| `iaco` | 701.00 | 701.00 | 9.00 (8) | 1 of 2 |" in tables.of("iaco", runs)
