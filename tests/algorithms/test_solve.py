"""What `solve` promises about limits, seeds, warm starts and bad settings."""

import dataclasses

import pytest

import gpuaco
from gpuaco.model.adjust import adjust


@pytest.fixture(scope="module")
def problem():
    return gpuaco.generate(60, seed=1)


def routes(plan):
    return [[stop.id for stop in route.stops] for route in plan.routes]


@pytest.mark.parametrize(("customers", "iterations"), [(30, 12), (450, 6), (2100, 2)])
def test_one_seed_gives_one_plan_on_any_number_of_threads(customers, iterations):
    problem = gpuaco.generate(customers, seed=2)
    one, three = (gpuaco.solve(problem, iterations=iterations, threads=threads, seed=5) for threads in (1, 3))
    assert one.status == "complete"
    assert routes(one) == routes(three)
    assert (one.run.iterations, one.run.stopped) == (iterations, "iterations")


def test_another_seed_gives_another_plan(problem):
    assert routes(gpuaco.solve(problem, iterations=0, seed=1)) != routes(
        gpuaco.solve(problem, iterations=0, seed=2)
    )


def test_progress_only_improves_and_ends_at_the_plan(problem):
    heard = []
    plan = gpuaco.solve(problem, iterations=8, on_progress=heard.append)
    ranks = [(progress.unserved, progress.cost) for progress in heard]
    assert ranks == sorted(ranks, reverse=True)
    assert heard[-1].cost == pytest.approx(plan.cost) == plan.run.history[-1].cost
    assert heard[0].cost > plan.cost


def test_ctrl_c_gives_the_best_plan_so_far(problem):
    heard = []

    def interrupt(progress):
        heard.append(progress)
        if progress.iteration >= 2:
            raise KeyboardInterrupt

    plan = gpuaco.solve(problem, time_limit=600, on_progress=interrupt)
    assert (plan.run.stopped, plan.status) == ("interrupted", "complete")
    assert plan.cost == pytest.approx(heard[-1].cost)


def test_with_no_time_the_plan_is_partial_and_says_why():
    plan = gpuaco.solve(gpuaco.generate(1000), time_limit=0)
    assert (plan.status, plan.run.stopped, len(plan.unserved)) == ("partial", "time", 1000)
    assert "out of time" in plan.unserved[0].reason


def test_a_hurried_large_problem_is_still_served(monkeypatch):
    from gpuaco.algorithms import solving

    pack = solving.pack
    monkeypatch.setattr(
        solving, "pack", lambda *given, **options: pack(*given, **options | {"hurried": True})
    )
    assert gpuaco.solve(gpuaco.generate(2100), iterations=2).status == "complete"


def test_the_searchs_own_departures_are_as_good_as_those_chosen_afresh(problem, monkeypatch):
    from gpuaco.algorithms import solving

    uncertain = adjust(problem, hard_margin=30, early_cost=0.5, travel_variance=0.2)
    afresh = gpuaco.solve(uncertain, iterations=1)
    monkeypatch.setattr(solving, "keeps_departures", lambda *_: True)
    kept = gpuaco.solve(uncertain, iterations=1)
    assert [route.departure for route in kept.routes] != [route.departure for route in afresh.routes]
    assert kept.cost == pytest.approx(afresh.cost, rel=1e-4)
    assert gpuaco.evaluate(uncertain, kept).feasible


def test_a_start_within_the_windows_escapes_routes_that_kill_time(data):
    fees = {"soft_windows": True, "early": "serve", "early_cost": 0.1, "late_cost": 0.1}
    problem = gpuaco.read(data / "solomon" / "C202.txt", **fees)
    assert gpuaco.solve(problem, iterations=5, params={"ants": 1}).cost < 620


def test_dear_vehicles_are_reduced_under_the_cost_objective(data):
    problem = gpuaco.read(data / "solomon" / "R209.txt", fixed_cost=1000)
    assert gpuaco.solve(problem, iterations=20, params={"ants": 1}).vehicles == 3


def test_a_warm_start_is_never_lost(problem):
    good = gpuaco.solve(problem, iterations=20)
    assert gpuaco.solve(problem, iterations=0, initial=good, seed=9).cost <= good.cost + 1e-9


def test_a_warm_start_that_no_longer_fits_is_repaired_and_mostly_kept(problem):
    old = gpuaco.solve(problem, iterations=10)
    moved = routes(old)[0][-1]
    customers = [dataclasses.replace(c, window=(0, 150)) if c.id == moved else c for c in problem.customers]
    changed = dataclasses.replace(problem, customers=customers)
    assert not gpuaco.evaluate(changed, routes(old)).feasible
    initial = [*routes(old), ["nobody"], routes(old)[1][:1]]
    repaired = gpuaco.solve(changed, iterations=0, initial=initial, params={"descent": False})
    assert all(route in routes(repaired) for route in routes(old)[1:])
    assert gpuaco.solve(changed, iterations=5, initial=initial).status == "complete"


def test_a_warm_start_with_too_many_routes_keeps_to_the_fleet(problem):
    alone = [[customer.id] for customer in problem.customers]
    plan = gpuaco.solve(adjust(problem, vehicles=12), iterations=10, initial=alone)
    assert plan.status == "complete"
    assert plan.vehicles <= 12


def test_the_fleet_is_reduced_to_the_best_known(data):
    problem = gpuaco.read(data / "solomon" / "RC106.txt", objective="vehicles")
    assert gpuaco.solve(problem, iterations=60).vehicles == 11


def test_a_tight_fleet_serves_everyone(data):
    problem = gpuaco.read(data / "solomon" / "R101.txt", vehicles=19)
    assert gpuaco.solve(problem, iterations=20, params={"ants": 1}).status == "complete"


@pytest.mark.parametrize("trails", ["focus", "toll", "restart", "off"])
def test_each_use_of_the_trails_comes_near_the_best_known(data, trails):
    problem = gpuaco.read(data / "solomon" / "R101.txt", rounding="dimacs", first=50)
    plan = gpuaco.solve(problem, iterations=30, params={"trails": trails, "ants": 1})
    assert plan.cost <= 1044.0 * 1.01


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"time_limit": -1}, "time limit"),
        ({"time_limit": float("nan")}, "time limit"),
        ({"iterations": 1.5}, "iterations"),
        ({"threads": 0}, "threads"),
        ({"seed": "a"}, "seed"),
        ({"backend": "tpu"}, "auto, cpu, cuda"),
        ({"algorithm": "bees"}, "colony"),
        ({"params": {"antz": 1}}, "ants, trails"),
        ({"params": {"ants": 0}}, "at least 1"),
        ({"params": {"descent": "perhaps"}}, "true or false"),
        ({"on_progress": 3}, "on_progress"),
    ],
)
def test_a_bad_setting_is_named(problem, settings, words):
    with pytest.raises(gpuaco.InputError, match=words):
        gpuaco.solve(problem, **settings)


def test_ctrl_c_while_the_plan_is_priced_does_not_lose_it(problem, monkeypatch):
    from gpuaco.algorithms import solving

    assemble = solving.assemble

    def interrupted(*_, **__):
        monkeypatch.setattr(solving, "assemble", assemble)
        raise KeyboardInterrupt

    monkeypatch.setattr(solving, "assemble", interrupted)
    plan = gpuaco.solve(problem, iterations=1)
    assert (plan.status, plan.run.stopped) == ("complete", "interrupted")
