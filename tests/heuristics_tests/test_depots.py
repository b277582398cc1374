"""Depots share the arcs between customers, so each further one costs no matrix."""

import tracemalloc

import numpy as np
import pytest

from heuristics.classical.savings import savings
from heuristics.classical.sweep_tabu import sweep_tabu
from heuristics.moves.vehicle import vehicles_of
from heuristics.rules.depots import at_depot
from heuristics.rules.tables import tabulate
from heuristics.rules.translation import translate
from heuristics.search.ruin_recreate.annealing import new_workspace
from heuristics.search.state import new_search
from heuristics.stopping import never
from tests import all_rules
from vrpmodel import Instance, VehicleType
from vrpmodel.solving.infeasibility import simple_reasons
from vrpmodel.solving.simple_bounds import simple_bound

STOPS, COLUMN = np.array([0, 2, 3, 0]), np.array([[0], [1]])


@pytest.mark.parametrize(
    "read",
    [
        *(
            lambda d, key=key: d[key]
            for key in np.s_[0, 2, -1, 1:, STOPS, COLUMN, (0, 2), (2, 0), (1, 3), (STOPS, 0)]
        ),
        lambda d: d[:, 0],
        lambda d: d[0, 1:],
        lambda d: d[1:, STOPS],
        lambda d: d[COLUMN, STOPS],
        lambda d: d[[0, 1, 2], [1, 2, 0]],
        lambda d: d[d > 9],
        lambda d: d.T[1],
        lambda d: d.take(np.arange(16)),
        lambda d: [d.item(0, 1), d.item(1, 0), d.item(1, 2)],
        lambda d: 2 * d + d.max(axis=1),
        list,
    ],
)
def test_a_further_depots_matrix_reads_like_the_array_that_it_stands_for(read):
    shared, legs = np.arange(16.0).reshape(4, 4), np.array([[0, 21, 22, 23], [0, 31, 32, 33.0]])
    whole = shared.copy()
    whole[0], whole[:, 0] = legs
    assert np.array_equal(read(at_depot(shared, legs)), read(whole))


def test_each_network_has_the_distances_of_its_own_depot():
    for seed in range(30):
        instance = all_rules.random_instance(seed, ("no road", "mixed"), always=["depots"])
        rules = translate(instance)
        tables = tabulate(rules)
        for k, (kind, network) in enumerate(zip(instance.fleet, rules.networks, strict=True)):
            nodes = [kind.depot, *instance.customers]
            own = instance.distances[np.ix_(nodes, nodes)]
            assert np.array_equal(network.distances, own)
            assert np.array_equal(tables.distances(k)[own < np.inf], own[own < np.inf])


def peak_bytes(depots, customers=300):
    """Of all that comes before the search in a solve, with every rule that takes a matrix."""
    nodes = customers + depots
    points = np.random.default_rng(0).integers(0, 100, (nodes, 2))
    distances = np.hypot(*(points[:, None] - points).T)
    distances[1, 2] = np.inf
    instance = Instance(
        distances=distances,
        coordinates=points,
        durations=2 * distances,
        demands=[0] + [1] * customers + [0] * (depots - 1),
        time_windows=[(0, 10_000)] * nodes,
        fleet=[VehicleType(30, depot=depot) for depot in [0, *range(customers + 1, nodes)]],
    )
    tracemalloc.start()
    try:
        simple_reasons(instance, never)
        simple_bound(instance, never)
        savings(instance, stop=lambda: True)
        routes = sweep_tabu(instance, stop=lambda: True)
        rules = translate(instance)
        tables = tabulate(rules)
        vehicles_of(rules, tables)
        new_workspace(new_search(rules, tables, [(0, route) for route in routes], 10, 0, never))
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.slow
def test_memory_does_not_grow_by_a_matrix_for_each_depot():
    assert peak_bytes(depots=12) < 1.3 * peak_bytes(depots=2)
