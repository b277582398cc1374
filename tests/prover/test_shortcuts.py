"""What only saves time, against the plain way, on instances too large to search exhaustively."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest

import vrpmodel
from heuristics.compilation import interpreted
from heuristics.rules.translation import translate
from tests.prover.forced_paths import SEEDS
from tests.prover.test_kernels import listed, new_pricer, random_subset
from vrpmodel.prover.master import paths
from vrpmodel.prover.master.duals import Rows
from vrpmodel.prover.master.rows import SubsetRow, partitioning_rows
from vrpmodel.prover.pricing import label_store
from vrpmodel.prover.pricing.dominance_table import allocate_table
from vrpmodel.prover.problem import build_problem
from vrpmodel.prover.side import Side


def priced(seed, customers=20, cuts=80):
    """A pricer, and random prices under which many routes are worth having."""
    rng = np.random.default_rng(seed)
    instance = vrpmodel.generate(customers, route_size=6, seed=seed)
    if seed % 2:
        noise = rng.integers(0, 50, instance.distances.shape) * (1 - np.eye(customers + 1))
        instance = vrpmodel.Instance(
            distances=instance.distances + noise,
            demands=instance.demands,
            capacity=instance.capacity,
        )
    problem = build_problem(translate(instance), Side())
    rows = partitioning_rows(problem)
    for _ in range(cuts):
        memory = rng.random((problem.size, problem.size)) < 0.4
        rows.append(SubsetRow(random_subset(rng, customers), memory | memory.T))
    leg = problem.cost[0, 0].mean()
    duals = np.r_[0.3 + rng.random(customers), 0, 0, -rng.random(cuts).round(1) / 10] * leg
    return new_pricer(instance, problem), Rows(problem, rows).prices(duals)


@pytest.mark.parametrize("seed", range(10 * SEEDS))
def test_bars_lose_no_route(seed, monkeypatch):
    def outcome():
        pricer, prices = priced(seed)
        columns, bound = pricer.price(prices, pricer.efforts - 1)
        work = pricer.store.clock.work
        below = prices.reduced_costs(columns).min() * 0.3
        fixed, pool = pricer.fixed_and_enumerated(prices, below, 100_000)
        return work, bound, fixed.closes, sorted(listed(pool.routes))

    work, bound, closes, routes = outcome()
    monkeypatch.setattr(
        label_store,
        "allocate_table",
        lambda size: allocate_table(size)._replace(level=np.full(size, math.inf)),
    )
    plain_work, plain_bound, plain_closes, plain_routes = outcome()
    assert bound == pytest.approx(plain_bound) and np.array_equal(closes, plain_closes)
    assert routes == plain_routes and routes
    assert work < plain_work


def test_a_trial_on_half_the_gap_never_shortens_the_list(monkeypatch):
    pricer, prices = priced(0, customers=10, cuts=0)
    prices = prices.rows.prices(0 * prices.duals)
    gap = 4 * pricer.problem.cost[0, 0].mean()
    plain = pricer.fixed_and_enumerated(prices, gap, 100_000)[1].routes
    monkeypatch.setattr(label_store, "_WORTH_A_TRIAL", 0)
    assert np.array_equal(pricer.fixed_and_enumerated(prices, gap, 100_000)[1].routes, plain)
    assert len(plain) > len(pricer.fixed_and_enumerated(prices, gap / 2, 100_000)[1].routes)


def random_routes(rng, customers, count):
    return [(1 + rng.permutation(customers)[: rng.integers(1, 7)]).tolist() for _ in range(count)]


@pytest.mark.parametrize("seed", range(4))
def test_the_numpy_twins_price_and_count_as_the_kernels_do(seed):
    _, prices = priced(seed, cuts=0)
    rows, columns = prices.rows, paths.from_routes(random_routes(np.random.default_rng(0), 20, 30))
    with interpreted():
        coefficients = rows.coefficients(columns)
        costs = rows.prices(prices.duals).reduced_costs(columns)
    assert np.array_equal(coefficients, rows.coefficients(columns))
    assert costs == pytest.approx(prices.reduced_costs(columns))


def test_labels_take_what_room_the_other_sets_leave_and_no_more():
    pricer, prices = priced(1)
    columns, bound = pricer.price(prices, pricer.efforts - 1)
    below = prices.reduced_costs(columns).min() * 0.3
    closes, outcomes = pricer.fixed(prices, below).closes, set()
    for cap in np.geomspace(1e5, 3e7, 12):
        store = label_store.LabelStore(pricer.store.clock, cap)
        cramped, outcome = replace(pricer, store=store), "nothing fits"
        with suppress(label_store.OutOfRoomError):
            assert cramped.price(prices, pricer.efforts - 1).bound == pytest.approx(bound)
            outcome = "halves fit"
            assert np.array_equal(cramped.fixed(prices, below).closes, closes)
            outcome = "wholes fit"
        arrays = [part for labels in store._kept.values() for part in labels[:3]]
        assert sum(array.nbytes for array in [*arrays, store._heap]) <= cap / 2
        outcomes.add(outcome)
    assert len(outcomes) == 3
