"""The improving moves end where a search of all their neighbours, one by one, finds no gain."""

from itertools import combinations_with_replacement, permutations, product

import numpy as np
import pytest

import heuristics
import vrpmodel
from tests.all_rules import WINDOW_RULES, random_instance
from tests.heuristics_tests.support import scattered, seeds


def within(routes, move):
    for index, route in enumerate(routes):
        for i, j, k in combinations_with_replacement(range(len(route) + 1), 3):
            orders = [(route[i:j], route[j:k])] if move == "3-opt" else [(route[i:k], [])]
            orders += [(route[j:k], route[i:j])] if move == "3-opt" else []
            for (first, second), one, two in product(orders, (1, -1), (1, -1)):
                changed = route[:i] + first[::one] + second[::two] + route[k:]
                yield [*routes[:index], changed, *routes[index + 1 :]]


def between(routes, move):
    for a, b in permutations(range(len(routes)), 2):
        one, two = routes[a], routes[b]
        others = [route for index, route in enumerate(routes) if index not in (a, b)]
        for i, j in product(range(len(one) + 1), range(len(two) + 1)):
            if move == "2-opt*":
                yield [*others, one[:i] + two[j:], two[:j] + one[i:]]
            elif i < len(one) and (move == "relocate" or j < len(two)):
                end = j + (move == "swap")
                yield [*others, one[:i] + two[j:end] + one[i + 1 :], [*two[:j], one[i], *two[end:]]]


@pytest.mark.parametrize("move", ["2-opt", "3-opt", "relocate", "swap", "2-opt*"])
def test_no_neighbour_is_cheaper(move):
    gains = 0
    for seed in seeds(12):
        rules = (*WINDOW_RULES, "costs", "open", "pickups", "volume")
        instance = random_instance(seed, rules, customers=(7, 8), stops=4)
        start = vrpmodel.check(instance, heuristics.sweep(instance))
        if not start.feasible:
            continue
        routes = heuristics.improve(instance, start.routes, move)
        end = vrpmodel.check(instance, routes)
        assert end.feasible and end.cost <= start.cost + 1e-9
        gains += end.cost < start.cost
        neighbours = (within if move in ("2-opt", "3-opt") else between)(routes, move)
        for neighbour in {repr(each): each for each in neighbours}.values():  # many are equal
            other = vrpmodel.check(instance, neighbour)
            assert not other.feasible or other.cost > end.cost - 1e-6, seed
    assert gains


@pytest.mark.parametrize("seed", seeds(15))
def test_all_the_moves_keep_every_rule(seed):
    instance = random_instance(seed, customers=(8, 12))
    start = vrpmodel.check(instance, heuristics.savings(instance))
    end = vrpmodel.check(instance, heuristics.improve(instance, start.routes))
    assert sorted(end.left_out) == sorted(start.left_out)
    assert not start.feasible or (end.feasible and end.cost <= start.cost + 1e-9)


def test_two_opt_untangles_points_on_a_circle():
    angles = np.linspace(0, 6, 40)
    points = np.column_stack([np.cos(angles), np.sin(angles)])
    instance = vrpmodel.Instance(coordinates=points, demands=[0] * 40, capacity=1)
    (route,) = heuristics.improve(instance, [np.random.default_rng(0).permutation(39) + 1], "2-opt")
    assert route in (sorted(route), sorted(route, reverse=True))


def test_bad_arguments_are_named():
    instance = scattered(3)
    with pytest.raises(ValueError, match="no move 'or-opt'"):
        heuristics.improve(instance, [[1, 2, 3]], "or-opt")
    with pytest.raises(ValueError, match="miss customer 3"):
        heuristics.improve(instance, [[1, 2]])
