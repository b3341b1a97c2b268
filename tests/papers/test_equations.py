"""The papers' equations, on numbers small enough to work out on paper."""

import numpy as np
import pytest

import gpuaco
from gpuaco.algorithms import aco, acs, avnsaca, haco, iaco
from gpuaco.model.adjust import adjust
from gpuaco.packed.packed import Solution
from gpuaco.search.papers import swarm
from gpuaco.search.papers.genetic import adapted
from gpuaco.search.papers.swarm import Swarm
from tests.papers.samples import problem_at, routes, run, search_on

LINE = [(1, 0), (2, 0)]
"""Either order costs 4. Trails have a row for each customer: to 0, to 1, from the depot, to the depot."""

FORWARD = np.array([[0, 1, 1, 0], [0, 0, 0, 1]], bool)
ONE_WAY = [[0, 1], [2, 9]]  # windows that allow only the forward order on one route


@pytest.fixture
def swarms(monkeypatch):
    made, make = [], Swarm.__init__

    def remember(self, *arguments, **options):
        make(self, *arguments, **options)
        made.append(self)

    monkeypatch.setattr(Swarm, "__init__", remember)
    return made


def levels_after_one_iteration(swarms, algorithm, params):
    run(algorithm(search_on(problem_at(LINE, windows=ONE_WAY), iterations=1), params))
    return swarms[0].trails.levels()


def test_aco_evaporates_and_every_ant_lays_q_over_l(swarms):
    levels = levels_after_one_iteration(swarms, aco.aco, aco.AcoParams(ants=2, beta=50))
    assert levels == pytest.approx(np.where(FORWARD, 0.2 + 2 * 10 / 4, 0.2))


def test_haco_scales_its_deposits_by_the_evaporation(swarms):
    levels = levels_after_one_iteration(swarms, haco.haco, haco.HacoParams(ants=2, q0=1, deposit=8))
    assert levels == pytest.approx(np.where(FORWARD, 0.5 + 0.5 * 2 * 8 / 4, 0.5))


def test_avnsaca_lays_nothing_when_all_ants_tie(swarms):
    levels = levels_after_one_iteration(swarms, avnsaca.avnsaca, avnsaca.AvnsacaParams(ants=2, beta=50))
    assert levels == pytest.approx(np.full((2, 4), 0.2))


def test_avnsaca_lays_by_the_lead_over_the_worst_ant():
    assert avnsaca.deposits(np.array([100.0, 125.0, 200.0]), 10) == pytest.approx([10, 6, 0])


def test_acs_moves_the_best_plans_arcs_towards_one_over_its_cost(swarms):
    levels = levels_after_one_iteration(swarms, acs.acs, acs.AcsParams(q0=1, global_evaporation=0.5))
    first = 1 / (2 * 4)
    assert levels == pytest.approx(np.where(FORWARD, 0.5 * first + 0.5 / 4, first))


def test_acs_local_updates_compound_ant_by_ant():
    ants = Swarm(search_on(problem_at(LINE)), 2, alpha=1, beta=2)
    run(ants.construct(greed=1))
    run(acs.update_locally(ants, 0.1, 0.5))
    assert ants.trails.levels() == pytest.approx(np.where(FORWARD, 0.9 * (0.9 + 0.05) + 0.05, 1))


def test_iaco_seeds_keeps_deposits_and_smooths(swarms):
    params = iaco.IacoParams(ants=1, deposit=4, smoothing=0.5, generations=1)
    levels = levels_after_one_iteration(swarms, iaco.iaco, params)
    [route, *_] = [stops.tolist() for _, stops in swarms[0].routes(0)]
    cost = 4 if route == [0, 1] else 6
    ceiling = 0.95 * 2 + 0.05 * 4 / cost + 0.05 * 4 / 4
    assert levels[1, 3] == pytest.approx(ceiling)  # every plan drives home from customer 1
    assert levels[1, 0] == pytest.approx(0.95 + 0.5 * (ceiling - 0.95))  # and none from 1 to 0


@pytest.mark.parametrize(
    ("decayed", "after"), [(avnsaca.decayed, 0.76), (haco.decayed, 0.72), (iaco.decayed, 0.76)]
)
def test_rho_decays_to_its_floor(decayed, after):
    assert decayed(0.8, 0.1) == pytest.approx(after)
    assert decayed(0.8, 0.79) == 0.79


@pytest.mark.parametrize(
    ("rate", "fitness", "expected"),
    [(0.04, [0.8, 1], 0.2), (0.4, [0.8, 1], 1), (0.4, [1, 1], 1), (0, [1, 1], 0), (0.4, [0.5, 1], 0.4)],
)
def test_iaco_rates_rise_as_the_population_draws_together(rate, fitness, expected):
    assert adapted(rate, np.array(fitness), 0.8, 0.6) == pytest.approx(expected)


def test_avnsaca_descends_only_between_a_and_b(monkeypatch):
    search, descents = search_on(problem_at([(3, 4)])), []
    monkeypatch.setattr(avnsaca, "descend", lambda _, plan: descents.append(search.budget.iteration) or plan)
    run(avnsaca.avnsaca(search, avnsaca.AvnsacaParams(ants=1)))
    assert descents == [10, 11, 12, 13]  # 0.8 * 0.95^k is 0.504 at 9, 0.479 at 10 and 0.390 at 14
    assert search.budget.iteration == 60


def test_avnsaca_starts_afresh_after_an_escape(monkeypatch, swarms):
    search, descents = search_on(problem_at([(3, 4)]), iterations=21), []

    def escape(_, plan):
        descents.append(search.budget.iteration)
        return Solution(plan.score._replace(cost=plan.score.cost - len(descents)), plan.routes)

    monkeypatch.setattr(avnsaca, "descend", escape)
    run(avnsaca.avnsaca(search, avnsaca.AvnsacaParams(ants=1, initial_trail=3)))
    assert descents == [10, 20]
    assert (swarms[0].trails.levels() == 3).all()


@pytest.mark.parametrize(("algorithm", "count"), [("aco", 60), ("haco", 200), ("acs", 150), ("its", 2000)])
def test_with_no_limit_the_papers_rule_ends_the_run(algorithm, count):
    run = gpuaco.solve(problem_at([(3, 4)]), algorithm=algorithm, threads=1, backend="cpu").run
    assert (run.iterations, run.stopped) == (count, "done")


@pytest.mark.parametrize(
    ("alpha", "beta", "gamma", "q0"), [(1, 2, 0, 0), (1, 2, 0, 0.1), (1, 4, 3, 0.45), (2, 2, 0, 0.88)]
)
def test_choices_follow_the_transition_rule(alpha, beta, gamma, q0):
    """From customer 0, whom all ants visit first. Customer 4 cannot be reached in time from there."""
    points = [(0.001, 0), (2, 0), (0, 3), (-4, 0), (0, -1)]
    windows = [[10, 20], [0, 80], [0, 60], [0, 40], [0, 5]]
    ants = Swarm(search_on(problem_at(points, windows=windows)), 6000, alpha=alpha, beta=beta, gamma=gamma)
    run(ants.update(deposits=ants.along(Solution(None, routes([0, 2])), 2.0)))
    run(ants.construct(q0))
    first, second = ants.plans()[:, 1 + 2 * ants.search.packed.max_routes :][:, :2].T
    counts = np.bincount(second[first == 0], minlength=5)
    weights = np.array([1, 3, 1]) ** alpha / np.array([2, 3, 4]) ** beta / np.array([80, 60, 40]) ** gamma
    expected = counts.sum() * ((1 - q0) * weights / weights.sum() + q0 * (weights == weights.max()))
    assert counts.sum() > 5900
    assert counts[4] == 0
    assert ((counts[1:4] - expected) ** 2 / expected).sum() < 13.8  # chi-squared, 2 degrees, p = 0.001


@pytest.mark.parametrize("most_dense", [3, 0], ids=["dense", "sparse"])
@pytest.mark.parametrize("soft", [False, True], ids=["hard", "soft"])
@pytest.mark.parametrize(("punctual", "route"), [(True, [2, 1, 0]), (False, [0, 1, 2])])
def test_an_ant_that_avoids_waiting_waits_only_when_it_must(monkeypatch, most_dense, soft, punctual, route):
    """Nobody but 2 is open on arrival from the depot; from 2, 1 has just opened; 0 always means a wait."""
    monkeypatch.setattr(swarm, "MOST_DENSE", most_dense)
    problem = problem_at([(1, 0), (2, 0), (3, 0)], windows=[[20, 90], [4, 90], [0, 90]])
    problem = adjust(problem, hard_margin=0) if soft else problem
    ants = Swarm(search_on(problem), 1, alpha=1, beta=2, avoids_waiting=punctual)
    plan = run(ants.construct(greed=1))
    assert [stops.tolist() for _, stops in plan.routes] == [route]
