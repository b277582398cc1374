"""The searches for violated cuts, against exhaustive search."""

import math
from itertools import combinations, permutations, product

import numpy as np
import pytest
from scipy.optimize import linprog

from heuristics.compilation import interpreted
from vrpmodel.prover import cut_states
from vrpmodel.prover.cuts.growing import grow_sets
from vrpmodel.prover.cuts.subset_cuts import ALL_WEIGHTS, FIVE_HALVES
from vrpmodel.prover.cuts.subset_search import LEAST_VIOLATION, Support, violated_with
from vrpmodel.prover.cuts.toggling import toggle_sets
from vrpmodel.prover.master import paths


@pytest.mark.parametrize("uncompiled", [False, True])
def test_grown_sets_have_the_flow_and_the_violation_that_they_state(uncompiled):
    rng = np.random.default_rng(1)
    routes = [part.tolist() for _ in range(3) for part in np.split(1 + rng.permutation(12), 2)]
    flows = paths.arc_flows(paths.from_routes(routes), np.full(6, 1 / 3), (1, 13, 13))[0]
    share = np.r_[0, rng.random(12) / 2]
    with interpreted(uncompiled):
        chains = grow_sets(share[None], flows)
    chain, step = np.nonzero(chains.added)
    for inside, at in zip(chains.members(chain, step), zip(chain, step, strict=True), strict=True):
        assert chains.entering[at] == pytest.approx(flows[~inside][:, inside].sum())
        if chains.violation[at] > 0:
            inside[chains.toggled[at]] ^= chains.toggled[at] > 0
            needed = math.ceil(share[inside].sum())
            assert chains.violation[at] == pytest.approx(needed - flows[~inside][:, inside].sum())
    assert (chains.violation > 0.1).sum() > 10


@pytest.mark.parametrize("seed", range(8))
def test_toggling_finds_the_most_violated_capacity_cut(seed):
    rng = np.random.default_rng(seed)
    routes = [part.tolist() for _ in range(3) for part in np.split(1 + rng.permutation(12), 3)]
    flows = paths.arc_flows(paths.from_routes(routes), np.full(9, 1 / 3), (1, 13, 13))[0]
    share = np.r_[0, rng.integers(1, 9, 12) / 16]

    def violations(sets):
        return np.ceil(sets @ share) - ((~sets @ flows) * sets).sum(axis=1)

    found = toggle_sets(share[None], flows)
    assert found.violation == pytest.approx(violations(found.inside))
    every_set = np.array(list(product([False], *[[False, True]] * 12)))
    assert found.violation.max() == pytest.approx(violations(every_set).max())


def test_cuts_on_five_customers_are_found_where_exhaustive_search_finds_any():
    rng, violated = np.random.default_rng(2), 0
    for _ in range(10):
        order = (1 + rng.permutation(10)).tolist()
        rings = [order[:5], order[5:9]]
        routes = [[ring[at - 1], ring[at]] for ring in rings for at in range(len(ring))]
        visits = np.array([[stop in route for route in routes] for stop in range(11)], np.int16)
        values = np.full(len(routes), 0.5)
        expected = [
            list(five)
            for five in combinations(range(1, 11), 5)
            if visits[list(five)].sum(axis=0) // 2 @ values > 2.1
        ]
        support = Support.of(paths.walks(paths.from_routes(routes)), values, 11)
        members, _ = violated_with(*FIVE_HALVES, support, 1 - np.eye(11))
        assert np.unique(np.sort(members, axis=1), axis=0).tolist() == expected
        violated += len(expected)
    assert violated == 10


def vertex(rng, customers):
    """The routes and values of a fractional solution, in which each customer is served once."""
    routes = [[stop] for stop in range(1, customers + 1)]
    routes += [(1 + rng.permutation(customers)[: rng.integers(2, 5)]).tolist() for _ in range(25)]
    visits = np.array([[stop in route for route in routes] for stop in range(1, customers + 1)])
    values = linprog(1 + rng.random(len(routes)), A_eq=visits, b_eq=np.ones(customers)).x
    used = np.flatnonzero(values > 1e-9)
    return [routes[at] for at in used], values[used]


@pytest.mark.parametrize(("parts", "whole"), ALL_WEIGHTS)
def test_the_search_for_subsets_states_true_violations_and_mostly_finds_the_worst(parts, whole):
    rng, violated, found_worst = np.random.default_rng(0), 0, 0
    every_choice = np.array(list(permutations(range(1, 9), len(parts))))
    for _ in range(30):
        routes, values = vertex(rng, 8)
        visits = np.array([[stop in route for route in routes] for stop in range(9)])
        support = Support.of(paths.walks(paths.from_routes(routes)), values, 9)
        members, stated = violated_with(parts, whole, support, 1 - np.eye(9))
        # Two customers who always ride together act as one, with other weights.
        twins = np.triu((visits[:, None] == visits).all(axis=2), 1)
        unlike = ~twins[every_choice[:, :, None], every_choice[:, None]].any(axis=(1, 2))
        true, all_true = (
            np.einsum("cmr,m->cr", visits[chosen], parts) // whole @ values - sum(parts) // whole
            for chosen in (members, every_choice[unlike])
        )
        assert stated == pytest.approx(true)
        assert all(len(set(each)) == len(parts) and 0 not in each for each in members.tolist())
        if all_true.max(initial=0) > LEAST_VIOLATION:
            violated += 1
            found_worst += stated.max(initial=0) > all_true.max() - 1e-9
    assert violated >= 5 and found_worst >= 0.6 * violated


def test_states_add_and_compare_as_numbers_do_in_every_place_of_a_word():
    cases = [(a, b, whole) for whole in (3, 4) for a, b in product(range(whole), repeat=2)]
    rng = np.random.default_rng(0)
    for _ in range(40):
        first, second, whole = rng.choice(cases, cut_states.IN_A_WORD).T

        def word(numbers):
            return np.uint64(sum(int(number) << 2 * at for at, number in enumerate(numbers)))

        arguments = word(first), word(second), word(whole == 3)
        with interpreted():
            assert cut_states.filled(*arguments) == word(2 * (first + second >= whole))
            assert cut_states.rest(*arguments) == word((first + second) % whole)
            assert cut_states.ahead(*arguments[:2]) == word(2 * (first > second))
