"""Each kernel against a slow, obvious version on lists.

They run uncompiled here, where NumPy checks every index. test_searches.py shows that the compiled
code takes the same steps.
"""

from itertools import groupby, pairwise, product

import numpy as np
import pytest

from heuristics.compilation import interpreted
from heuristics.rules.tables import tabulate
from heuristics.rules.translation import translate
from heuristics.search.granular_tabu import moves, tabu
from heuristics.search.granular_tabu.arc_memory import recall, remember
from heuristics.search.penalties import adapt, sum_penalty
from heuristics.search.randomness import new_generator, uniform
from heuristics.search.ruin_recreate import annealing
from heuristics.search.ruin_recreate.journal import settle
from heuristics.search.ruin_recreate.recreate import cheapest_position, opens_route, recreate
from heuristics.search.ruin_recreate.ruin import LONGEST_STRING, remove_strings
from heuristics.search.solution import count_routes, new_solution, plan_in
from heuristics.search.state import COST, keep_if_best, nearest_customers, new_search
from heuristics.stopping import never
from tests.brute_force import route_cost, route_is_feasible
from tests.heuristics_tests.support import random_routes, scattered, serves_everyone_once

KINDS = (moves.RELOCATE, moves.SWAP, moves.CROSS, moves.REVERSE)


@pytest.fixture(autouse=True)
def uncompiled():
    with interpreted():
        yield


def search_from(instance, routes, seed):
    rules, plan = translate(instance), [(0, route) for route in routes]
    return new_search(rules, tabulate(rules), plan, len(instance.customers), seed, never)


def routes_in(solution):
    return [route for _, route in plan_in(solution.after, solution.network)]


def random_search(customers, routes, seed, **rules):
    rules = {
        "capacity": 1.5,
        "max_distance": 330,
        "service_time": 10,
        "vehicles": routes + 1,
    } | rules
    instance = scattered(customers, seed, one_way=True, **rules)
    start = random_routes(instance, routes, np.random.default_rng(seed))
    return instance, start, search_from(instance, start, seed)


def penalised_cost(instance, search, routes):
    tables = search.tables
    return sum(
        (distance := route_cost(instance, route))
        + sum_penalty(tables, search.penalties, tables.amounts[route].sum(axis=0), 0, 0, distance)
        for route in routes
    )


def assert_sums_are_right(instance, search):
    routes, solution = routes_in(search.solution), search.solution
    used = solution.size > 0
    assert solution.size[used].tolist() == [len(route) for route in routes]
    assert solution.amounts[used, 0] == pytest.approx(
        [instance.demands[route].sum() for route in routes]
    )
    assert solution.distance[used] == pytest.approx(
        [route_cost(instance, route) for route in routes]
    )
    assert count_routes(solution)[0] == len(routes)
    for index, route in zip(np.flatnonzero(used), routes, strict=True):
        assert set(solution.route_of[route]) == {index}
        assert solution.leg[route] == pytest.approx(instance.distances[route, [*route[1:], 0]])


def test_random_numbers_equal_the_modular_form_of_their_generator():
    generator = new_generator(1)
    multiplier, state = 2_083_801_278, int(generator[0])
    for _ in range(200):
        state = state * multiplier % (multiplier * 2**32 - 1)
        assert uniform(generator) == (state % 2**32 + 0.5) / 2**32


def test_neighbours_equal_a_full_sort_with_ties_by_number():
    d = scattered(300, rounding="nearest").distances
    nearest = nearest_customers(d, 8, never)
    for customer in (1, 17, 256, 257, 300):
        order = sorted(range(1, 301), key=lambda other: (other != customer, d[customer, other]))
        assert nearest[customer].tolist() == order[:9]


@pytest.mark.parametrize("seed", range(10))
def test_a_route_is_fined_exactly_when_it_breaks_a_rule(seed):
    instance, routes, search = random_search(12, 4, seed)
    for route in routes:
        free = penalised_cost(instance, search, [route]) == route_cost(instance, route)
        assert free == route_is_feasible(instance, route)
    distance, overload = keep_if_best(search), search.excess[0]
    assert distance == pytest.approx(sum(route_cost(instance, route) for route in routes))
    assert (overload > 0) == any(instance.demands[route].sum() > 1.5001 for route in routes)


def test_only_the_broken_limit_gets_dearer():
    penalties = random_search(5, 2, 0)[2].penalties
    before = penalties.prices.copy()
    adapt(penalties, np.array([1.0, 0.0]), 2.0, 0.5)
    assert (penalties.prices / before).tolist() == [2, 0.5]


def ruin(search):
    work = annealing.new_workspace(search)
    return work, work.removed[: remove_strings(search, work.journal, work.removed, work.spared)]


@pytest.mark.parametrize("seed", range(20))
def test_ruin_takes_one_string_from_a_route_perhaps_with_a_gap(seed):
    instance, routes, search = random_search(40, 3, seed)
    removed = ruin(search)[1].tolist()
    left = [[stop for stop in route if stop not in removed] for route in routes]
    assert routes_in(search.solution) == [route for route in left if route]
    assert 0 < len(removed) == len(set(removed))
    for route in routes:
        assert sum(gone for gone, _ in groupby(stop in removed for stop in route)) <= 2
        assert len(set(route) & set(removed)) <= LONGEST_STRING
    assert_sums_are_right(instance, search)


@pytest.mark.parametrize("seed", range(20))
def test_cheapest_position_equals_trying_them_all(seed):
    """The matrix keeps the triangle inequality, on which skipping a full route relies."""
    roads = scattered(20, seed, one_way=True).distances
    for via in range(21):
        roads = np.minimum(roads, roads[:, [via]] + roads[via])
    instance, _, search = random_search(20, 5, seed)
    instance = instance.replace(distances=roads)
    search = search_from(instance, routes_in(search.solution), seed)
    work, removed = ruin(search)
    routes = [*routes_in(search.solution), []]
    for customer in removed.tolist():
        added = {}
        for route in routes:
            for index in range(len(route) + 1):
                longer = [*route[:index], customer, *route[index:]]
                added[[0, *route][index], [*route, 0][index]] = penalised_cost(
                    instance, search, [longer]
                ) - penalised_cost(instance, search, [route])
        empty = count_routes(search.solution)[1]
        node, least = cheapest_position(search, work.journal, work.arrivals, customer, np.inf, 0.0)
        if opens_route(search, customer, empty, least):
            node = 21 + empty
        leg = tuple(each if each <= 20 else 0 for each in (node, search.solution.after[node]))
        assert added[leg] == pytest.approx(min(added.values()))


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("keep", [False, True])
def test_recreate_serves_everyone_and_can_be_undone(seed, keep):
    instance, routes, search = random_search(14, 6, seed, min_vehicles=6, capacity=99)
    work, removed = ruin(search)
    recreate(search, None, work.journal, work.arrivals, removed, 0.3)
    recreated = routes_in(search.solution)
    assert serves_everyone_once(instance, recreated)
    assert 6 <= len(recreated) <= 7
    assert_sums_are_right(instance, search)
    settle(search, work.journal, keep)
    assert routes_in(search.solution) == (recreated if keep else routes)
    assert_sums_are_right(instance, search)
    assert not work.journal.holds.any()


@pytest.mark.parametrize(("temperature", "climbs"), [(0.0, False), (1e6, True)])
def test_annealing_accepts_worse_routes_only_when_warm(temperature, climbs):
    instance, _, search = random_search(14, 3, 0)
    work, costs = annealing.new_workspace(search), []
    for _ in range(40):
        annealing.anneal(search, work, None, 1, temperature, 1.0, 1.0)
        costs.append(penalised_cost(instance, search, routes_in(search.solution)))
    assert any(later > earlier + 1e-9 for earlier, later in pairwise(costs)) == climbs


def moved_by_slicing(rings, kind, a, b):
    """The move on lists that each begin with their own depot."""
    rings = [list(ring) for ring in rings]
    one, two = (next(ring for ring in rings if node in ring) for node in (a, b))
    i, j = one.index(a) + 1, two.index(b) + 1
    if kind == moves.RELOCATE:
        one.remove(a)
        two.insert(two.index(b) + 1, a)
    elif kind == moves.SWAP:
        one[i - 1], two[j - 1] = b, a
    elif kind == moves.CROSS:
        one[i:], two[j:] = two[j:], one[i:]
    elif one is two:
        one[min(i, j) : max(i, j)] = one[min(i, j) : max(i, j)][::-1]
    else:
        one[i:], two[1:j] = two[1:j][::-1], one[i:][::-1]
    return [ring[1:] for ring in rings]


def surveyed(search, routes):
    plan = [(0, route) for route in routes]
    solution, work = new_solution(search.tables, plan), tabu.new_workspace(search.tables)
    for route in range(len(routes)):
        moves.survey(search.tables, solution, work.at, route)
    return solution, work


def edges(routes):
    return {frozenset(arc) for route in routes if route for arc in pairwise([0, *route, 0])}


@pytest.mark.parametrize("kind", KINDS)
def test_every_move_is_priced_made_and_remembered_as_on_lists(kind):
    instance, _, search = random_search(8, 3, 0)
    tables, routes = search.tables, [[3, 1, 8, 5], [7], [2, 6, 4], []]
    rings = [[9 + index, *route] for index, route in enumerate(routes)]
    tried = 0
    for a, b in product(range(1, 13), repeat=2):
        solution, work = surveyed(search, routes)
        if not moves.is_move(solution, work.at, kind, a, b):
            continue
        tried += 1
        expected, one, two = moved_by_slicing(rings, kind, a, b), *solution.route_of[[a, b]]
        added = [
            route_cost(instance, expected[r]) - route_cost(instance, routes[r]) for r in (one, two)
        ]
        priced = moves.added_distance(tables, solution, work.at, kind, a, b)
        if one == two:
            assert sum(priced) == pytest.approx(added[0])
        else:
            load = instance.demands[expected[two]].sum() - instance.demands[routes[two]].sum()
            stops = len(expected[two]) - len(routes[two])
            assert priced == pytest.approx(added, abs=1e-9)
            move = solution, work.at, kind, a, b
            assert moves.moved_amount(tables, *move, 0) == pytest.approx(load)
            assert moves.moved_stops(*move) == stops
        for i, j in map(sorted, edges(expected) - edges(routes)):
            work.memory.tabu_until[i * 9 + j] = 5
            assert recall(work.memory, solution, work.at, kind, a, b)[0] == 5
            work.memory.tabu_until[:] = 0
        remember(work.memory, solution, work.at, kind, a, b, 7)
        listed = {
            frozenset(divmod(int(cell), 9)) for cell in np.flatnonzero(work.memory.tabu_until)
        }
        assert edges(routes) - edges(expected) <= listed <= edges(routes)
        moves.make_move(tables, solution, work.at, kind, a, b, work.walk)
        assert routes_in(solution) == [route for route in expected if route]
    assert tried > 30


@pytest.mark.parametrize("seed", range(5))
def test_the_first_tabu_move_is_the_best_of_all_moves(seed):
    instance, routes, search = random_search(8, 3, seed)
    rings = [[9 + index, *route] for index, route in enumerate([*routes, []])]
    solution, work = surveyed(search, routes)
    best = min(
        penalised_cost(instance, search, moved_by_slicing(rings, kind, a, b))
        for kind, a, b in product(KINDS, range(1, 13), range(1, 13))
        if moves.is_move(solution, work.at, kind, a, b)
    )
    prices = search.penalties.prices.copy()
    tabu.tabu_search(search, work, 1)
    search.penalties.prices[:] = prices
    after = routes_in(search.solution)
    assert penalised_cost(instance, search, after) == pytest.approx(best)
    assert_sums_are_right(instance, search)


@pytest.mark.parametrize(("best_so_far", "moves_on"), [(np.inf, True), (0.0, False)])
def test_a_tabu_move_is_made_only_for_a_new_best(best_so_far, moves_on):
    _, routes, search = random_search(8, 3, 0, capacity=99, max_distance=None)
    work = tabu.new_workspace(search.tables)
    work.memory.tabu_until[:] = 99
    search.best[:] = 0
    search.best[COST] = best_so_far
    tabu.tabu_search(search, work, 1)
    assert (routes_in(search.solution) != routes) == moves_on
