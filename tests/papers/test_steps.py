"""The compiled host steps, each against a plain enumeration of its moves."""

import itertools
import math

import numpy as np
import pytest

from gpuaco.algorithms.avnsaca import descend
from gpuaco.search.papers.genetic import Rates, assess, next_generation, sweeps
from gpuaco.search.papers.layout import ON_TIME, REALLOCATION, REVERSAL, SWAP, SWAP_IN_ROUTE
from gpuaco.search.papers.workspace import Workspace
from tests.papers.samples import cost_of, problem_at, routes, routes_of, search_on

NO_RECORD = -1.0


def workspace_at(points, **options):
    return Workspace(search_on(problem_at(points, **options)))


def scattered(seed, count=12):
    return np.random.default_rng(seed).uniform(-50, 50, (count, 2)).tolist()


def length(points, routes):
    paths = [[(0, 0), *(points[stop] for stop in route), (0, 0)] for route in routes]
    return sum(math.dist(*leg) for path in paths for leg in itertools.pairwise(path))


def segments(route, longest):
    return [(i, j) for i in range(len(route) + 1) for j in range(i, min(i + longest, len(route)) + 1)]


def reversals(route):
    return [route[:i] + route[i:j][::-1] + route[j:] for i, j in segments(route, len(route))]


def test_a_giant_tour_is_cut_at_capacity_and_at_a_missed_window():
    workspace = workspace_at(
        [(1, 0), (2, 0), (3, 0), (1, 0)], capacity=2, windows=[[0, 9], [0, 9], [0, 9], [0, 4]]
    )
    workspace.split([0, 1, 2, 3])
    assert (routes_of(workspace), cost_of(workspace)) == ([[0, 1], [2], [3]], 4 + 6 + 2)


@pytest.mark.parametrize("seed", range(3))
def test_avnsacas_descent_ends_where_no_pair_insertion_gains(seed):
    points = scattered(seed)
    workspace = workspace_at(points, capacity=4)
    workspace.split(range(12))
    descend(workspace, workspace.solution())
    order = workspace.giant_tour().tolist()
    assert cost_of(workspace) == pytest.approx(length(points, routes_of(workspace)))
    for i, j in itertools.product(range(11), repeat=2):
        rest = order[:i] + order[i + 2 :]
        moved = rest[:j] + order[i : i + 2] + rest[j:]
        assert length(points, [moved[:4], moved[4:8], moved[8:]]) > cost_of(workspace) - 1e-4


def test_hacos_mutant_is_one_swap_and_one_insertion_away():
    workspace, mutants = workspace_at(scattered(0, 6)), set()
    plan = routes(range(6)).encode(workspace.search.packed)
    for _ in range(100):
        assert workspace.mutate(plan, math.inf)
        mutants.add(tuple(workspace.giant_tour().tolist()))
    allowed = set()
    for a, b, source, target in itertools.product(range(6), repeat=4):
        order = list(range(6))
        order[a], order[b] = b, a
        order.insert(target, order.pop(source))
        allowed.add(tuple(order))
    assert len(mutants) > 50
    assert mutants <= allowed
    assert not workspace.mutate(plan, 0.0)


@pytest.mark.parametrize("seed", range(6))
def test_brainstorming_ends_where_no_2_opt_and_none_of_the_eight_operators_gains(seed):
    points = scattered(seed)
    workspace = workspace_at(points, capacity=7)
    workspace.take(routes(range(6), range(6, 12)))
    workspace.brainstorm(60, 0.3, 0.4, 0.5)
    one, other = routes_of(workspace)
    neighbours = [[r, other] for r in reversals(one)] + [[one, r] for r in reversals(other)]
    for (i, j), (k, m) in itertools.product(segments(one, 2), segments(other, 2)):
        neighbours.append([one[:i] + other[k:m] + one[j:], other[:k] + one[i:j] + other[m:]])
    best = min(length(points, plan) for plan in neighbours if max(map(len, plan)) <= 7)
    assert cost_of(workspace) == pytest.approx(best)


def test_brainstorming_with_p1_of_1_moves_nobody_between_routes():
    workspace = workspace_at(scattered(0), capacity=7)
    workspace.take(routes(range(6), range(6, 12)))
    before = cost_of(workspace)
    workspace.brainstorm(15, 1.0, 0.4, 0.5)
    assert [sorted(route) for route in routes_of(workspace)] == [list(range(6)), list(range(6, 12))]
    assert cost_of(workspace) < before


@pytest.mark.parametrize("seed", range(4))
def test_3_opt_ends_where_no_three_cuts_gain(seed):
    points = scattered(seed)
    workspace = workspace_at(points)
    workspace.take(routes(range(12)))
    workspace.three_opt()
    [route], lengths = routes_of(workspace), []
    for i, j, k in itertools.combinations_with_replacement(range(13), 3):
        for first, second in itertools.permutations([route[i:j], route[j:k]]):
            for a, b in itertools.product((1, -1), repeat=2):
                lengths.append(length(points, [route[:i] + first[::a] + second[::b] + route[k:]]))
    assert cost_of(workspace) == pytest.approx(min(lengths))


def test_partially_mapped_crossover_follows_the_mapping():
    mother, father = np.arange(8, dtype=np.int32), np.array([2, 6, 4, 0, 5, 7, 1, 3], np.int32)
    assert workspace_at(scattered(0, 8)).cross(mother, father, 3, 6).tolist() == [2, 6, 7, 3, 4, 5, 1, 0]


def test_the_best_individual_survives():
    workspace = workspace_at(scattered(1), capacity=4)
    population = [assess(workspace, workspace.random.permutation(12).astype(np.int32)) for _ in range(5)]
    generation = next_generation(workspace, population, Rates(1, 1, 1))
    assert generation[0].value == min(individual.value for individual in population)
    assert [sorted(individual.genes) for individual in generation] == [list(range(12))] * 5


def test_the_sweep_groups_by_nearest_depot_and_turns_anticlockwise():
    around = [(1, 0), (0, 1), (-1, 0), (0, -1)]
    workspace = workspace_at(
        around + [(x + 100, y) for x, y in around],
        depots=[{"id": "west", "x": 0, "y": 0}, {"id": "east", "x": 100, "y": 0}],
        vehicle_types=[{"id": depot, "depot": depot, "capacity": 3} for depot in ("west", "east")],
    )
    for _ in sweeps(workspace, 5):
        assert workspace.solution().routes.vehicle_types.tolist() == [0, 0, 1, 1]
        for (first, *rest), depot in zip(routes_of(workspace), (0, 0, 4, 4), strict=True):
            assert [first, *rest] == [depot + (first + k) % 4 for k in range(1 + len(rest))]


def test_the_greedy_start_prefers_near_and_narrow_and_fills_each_vehicle():
    workspace = workspace_at([(1, 0), (2, 0), (-1.5, 0), (-3, 0)], capacity=2)
    workspace.fill_routes(np.array([2.0, 1.0, 1.0, 1.0]))
    assert [sorted(route) for route in routes_of(workspace)] == [[2, 3], [0, 1]]


def step(workspace, neighbourhood, iteration, record, tenure):
    workspace.explore(neighbourhood, 500, iteration, record)
    workspace.take_move(tenure)
    return routes_of(workspace)


@pytest.mark.parametrize(
    ("iteration", "aspires", "returns"),
    [(1, False, False), (30, False, False), (31, False, True), (1, True, True)],
)
def test_undoing_a_move_is_tabu_for_its_tenure_unless_that_beats_the_record(iteration, aspires, returns):
    workspace = workspace_at([(10, 0), (10, 10), (0, 13)])
    workspace.take(routes([0, 1, 2]))
    best = workspace.value
    assert step(workspace, REVERSAL, 0, best, 30) == [[1, 0, 2]] or routes_of(workspace) == [[0, 2, 1]]
    assert workspace.value > best
    back = step(workspace, REVERSAL, iteration, best + 1 if aspires else NO_RECORD, 30)
    assert (back == [[0, 1, 2]]) == returns


@pytest.mark.parametrize("neighbourhood", [REVERSAL, SWAP, REALLOCATION])
def test_a_tabu_step_takes_the_best_move_of_its_neighbourhood(neighbourhood):
    points, plan = scattered(2, 6), [[0, 1, 2], [3, 4, 5]]
    workspace = workspace_at(points, vehicle_types=[{"id": "van", "count": 2}])
    workspace.take(routes(*plan), spare_vehicles=True)
    neighbours = {REVERSAL: [], SWAP: [], REALLOCATION: []}
    for one, other in (plan, plan[::-1]):
        neighbours[REVERSAL] += [[route, other] for route in reversals(one)]
        for i, k in itertools.product(range(3), range(4)):
            neighbours[REALLOCATION].append([one[:i] + one[i + 1 :], [*other[:k], one[i], *other[k:]]])
    for a, b in itertools.combinations(range(6), 2):
        neighbours[SWAP].append([[{a: b, b: a}.get(stop, stop) for stop in route] for route in plan])
    step(workspace, neighbourhood, 0, NO_RECORD, 30)
    assert cost_of(workspace) == pytest.approx(
        min(length(points, moved) for moved in neighbours[neighbourhood])
    )


def test_the_specific_neighbourhood_moves_a_customer_only_to_where_it_is_on_time():
    customers = [
        {"id": "a", "x": 10, "y": 0, "preferred": [10, 10], "service": 5},
        {"id": "b", "x": 10, "y": 1, "preferred": [0, 1]},
    ]
    workspace = workspace_at([], customers=customers, timing={"early": "serve", "late_cost": 0.01})
    workspace.take(routes([0], [1]))
    assert step(workspace, ON_TIME, 0, NO_RECORD, 30) == [[0, 1]]


def test_the_greedy_start_opens_a_route_rather_than_miss_a_preferred_window():
    customers = [{"id": x, "x": x, "y": 0, "preferred": [20, 21], "service": 5} for x in (10, 11)]
    workspace = workspace_at([], customers=customers, timing={"early": "serve", "late_cost": 0.01})
    workspace.fill_routes(np.ones(2))
    assert routes_of(workspace) == [[0], [1]]


def test_the_papers_swap_stays_within_a_route():
    points, plan = scattered(2, 6), [[0, 1, 2], [3, 4, 5]]
    workspace = workspace_at(points)
    workspace.take(routes(*plan))
    swapped = [
        [[{a: b, b: a}.get(stop, stop) for stop in route] for route in plan]
        for a, b in itertools.combinations(range(6), 2)
        if a // 3 == b // 3
    ]
    before = cost_of(workspace)
    assert [sorted(route) for route in step(workspace, SWAP_IN_ROUTE, 0, NO_RECORD, 30)] == plan
    changed = [cost for moved in swapped if (cost := length(points, moved)) != pytest.approx(before)]
    assert cost_of(workspace) == pytest.approx(min(changed))


def test_interchanges_between_centres_alone_reach_every_pair_of_routes():
    # Two dear routes cross each other, far from two cheap ones that would always be centres by cost.
    points = [(1, 0), (-1, 0), (100, 100), (-100, 100), (100, 101), (-100, 101)]
    workspace = workspace_at(points, capacity=2)
    workspace.take(routes([0], [1], [2, 3], [4, 5]))
    workspace.brainstorm(60, 0.0, 0.4, 1.0)
    assert {(2, 4), (3, 5)} <= {tuple(sorted(route)) for route in routes_of(workspace)}
