"""The kernels under every mix of rules, uncompiled, against the one test of a route."""

from collections import Counter

import numpy as np
import pytest

from heuristics.compilation import interpreted
from heuristics.rules.routes import route_cost, route_fits
from heuristics.rules.tables import tabulate
from heuristics.rules.translation import translate
from heuristics.search.penalties import sum_penalty
from heuristics.search.ruin_recreate import annealing
from heuristics.search.ruin_recreate.cooling import coolings
from heuristics.search.ruin_recreate.shaking import ShakeRates
from heuristics.search.solution import plan_in
from heuristics.search.state import back_at_best, keep_if_best, new_search
from heuristics.search.tracked import follow, penalty_with_stop, tracked_penalty
from heuristics.stopping import never
from tests.all_rules import random_instance
from tests.heuristics_tests.support import edited_rules, seeds


@pytest.fixture(autouse=True)
def uncompiled():
    with interpreted():
        yield


def random_rules(seed, **options):
    rules = translate(random_instance(seed, always=["prizes"], **options))
    return edited_rules(rules, seed) if seed % 3 == 0 else rules


def followed(rules, plan):
    search = new_search(rules, tabulate(rules), plan, 20, 0, never)
    for route in range(len(plan)):
        follow(search.tracked, search.tables, search.solution, route)
    return search


@pytest.mark.parametrize("seed", seeds(40))
def test_the_constant_time_test_of_an_insertion_equals_driving_the_route(seed):
    rules, rng = random_rules(seed, customers=(5, 6), stops=6), np.random.default_rng(seed)
    coupled = any(each.raised_to is not None for each in rules.networks[0].resources)
    for size in (0, 1, 1, 2, 3):
        customer, *route = rng.permutation(rules.customers)[: size + 1].tolist()
        k = int(rng.integers(len(rules.networks)))
        search = followed(rules, [(k, route)])
        ring = [len(rules.prizes), *route, len(rules.prizes)]
        for position in range(size + 1):
            tail, head = ring[position : position + 2]
            quick = penalty_with_stop(search.tracked, search.penalties, k, tail, customer, head)
            longer = [*route[:position], customer, *route[position:]]
            after = followed(rules, [(k, longer)])
            amounts, distance = after.solution.amounts[0], after.solution.distance[0]
            for_sums = sum_penalty(after.tables, after.penalties, amounts, 0, k, distance)
            assert (quick + for_sums == 0) == route_fits(rules.networks[k], longer)
            if not coupled:
                assert quick == pytest.approx(tracked_penalty(after.tracked, search.penalties, 0))


@pytest.mark.parametrize("seed", seeds(20))
def test_cost_and_excess_stay_true_while_routes_are_shaken_kept_and_undone(seed):
    rules = random_rules(seed, customers=(8, 10))._replace(min_routes=1)
    search = followed(rules, [(0, list(rules.customers))])
    work, solution = annealing.new_workspace(search), search.solution
    often = ShakeRates(cross=0.4, split=0.2, close=0.2, retype=0.5, open=0.2)
    for _ in range(15):
        annealing.anneal(search, work, often, 2, 20.0, 1.0, 1.0)
        plan = plan_in(solution.after, solution.network)
        served = [stop for _, route in plan for stop in route]
        lost = sum(rules.prizes[each] for each in set(rules.customers) - set(served))
        assert len(served) == len(set(served))
        assert lost < np.inf
        assert 1 <= len(plan) <= rules.max_routes
        assert all(n <= rules.networks[k].count for k, n in Counter(k for k, _ in plan).items())
        cost = keep_if_best(search)
        fits = all(route_fits(rules.networks[k], route) for k, route in plan)
        assert fits == (not search.excess.any())
        driven = sum(route_cost(rules.networks[k], route) for k, route in plan)
        assert driven == np.inf or cost == pytest.approx(driven + lost)


def test_going_back_to_the_best_routes_leaves_no_link_of_a_route_that_is_no_longer_copied():
    rules = translate(random_instance(0, (), customers=(4, 4), always=["prizes"]))
    search = followed(rules, [(0, []), (0, []), (0, [1, 2, 3, 4])])
    back = back_at_best(search)
    assert back.solution.span[0] == 1
    assert back.best_after[6:].tolist() == [6, 7, 8]
    assert plan_in(back.best_after, back.best_network) == [(0, [1, 2, 3, 4])]


@pytest.mark.parametrize(("effort", "number"), [(10, 1), (2000, 1), (5000, 5), (1e9, 13)])
def test_coolings_cover_the_whole_run(effort, number):
    schedule = coolings(effort, plain=False)
    assert len(schedule) == number
    assert [each.begins for each in schedule] + [1] == pytest.approx(
        [0] + [each.ends for each in schedule]
    )
    assert all(each.temperature(each.begins) > each.temperature(each.ends) for each in schedule)
    assert len(coolings(effort, plain=True)) == 1
