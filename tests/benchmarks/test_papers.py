import pytest

import gpuaco
from benchmarks.papers import __main__ as command
from benchmarks.papers import results, studies, tables
from benchmarks.papers.results import Result, Trial
from gpuaco.formats import read_plan

SAVED = studies.HERE / "results.csv"


@pytest.mark.parametrize("paper", studies.STUDIES)
def test_the_docs_hold_the_saved_results(paper):
    page = (studies.ROOT / "docs" / "papers.md").read_text(encoding="utf-8")
    assert tables.of(paper, results.load(SAVED)) in page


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
