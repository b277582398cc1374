"""The prover, forced down each of its paths, against brute force."""

import math
from collections import Counter
from functools import cache

import numpy as np
import pytest

import vrpmodel
from tests.brute_force import optimum, random_instance
from tests.prover.forced_paths import PATHS, SEEDS, WEAK_ROOT, assert_right, solved
from vrpmodel import Instance
from vrpmodel.progress.budget import Budget
from vrpmodel.progress.scoreboard import Scoreboard
from vrpmodel.prover.pricing.label_store import LabelStore, OutOfRoomError
from vrpmodel.prover.proof import prove
from vrpmodel.prover.tactics import Tactics


@cache
def case(seed):
    instance = random_instance(seed, max_customers=7, min_customers=5)
    return instance, optimum(instance)


def one_route_each(instance):
    """A poor upper bound, or none where that breaks a rule."""
    return [[customer] for customer in instance.customers]


@pytest.mark.parametrize("path", PATHS)
def test_each_path_equals_brute_force(path):
    tactics, sign = PATHS[path]
    seen = Counter()
    for seed in range(70 * SEEDS):
        instance, best = case(seed)
        board = solved(instance, tactics, start=one_route_each(instance) if seed % 2 else ())
        assert_right(board, best)
        seen.update({step.activity for step in board.history})
    assert seen[sign] >= 3, "too few of these instances took the path"


def larger(seed):
    """Past the size of an ng-set, so that relaxed routes have cycles."""
    return random_instance(seed, max_customers=15, min_customers=12)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_the_paths_agree_where_brute_force_cannot_go(seed):
    """Branch and cut shares no labelling or enumeration with the rest."""
    instance = larger(seed).replace(max_distance=None)
    reference = solved(instance, PATHS["branch and cut"][0])
    for tactics, _ in PATHS.values():
        assert_right(solved(instance, tactics), reference.cost if reference.routes else None)


def test_labels_that_do_not_fit_hand_over_to_branch_and_cut():
    handed_over = 0
    for seed in range(50):
        instance = random_instance(seed, max_customers=5, min_customers=4)
        best = optimum(instance)
        board = solved(instance, Tactics(arc_patience=0, label_share=1e-6))
        assert_right(board, best)
        handed_over += any("memory limit" in note for note in board.notes)
    assert handed_over >= 3


def test_a_round_of_cuts_that_labels_have_no_room_for_is_taken_back(monkeypatch):
    label, refusals = LabelStore.label, []

    def without_cuts(store, name, graph, *arguments):
        if len(graph.penalty):
            refusals.append(name)
            raise OutOfRoomError
        return label(store, name, graph, *arguments)

    for seed in range(6):
        instance = vrpmodel.generate(18, route_size=4, seed=seed)
        best = solved(instance, PATHS["branch and cut"][0]).cost
        with monkeypatch.context() as patch:
            patch.setattr(LabelStore, "label", without_cuts)
            board = solved(instance, PATHS["subset cuts in pricing"][0])
        assert_right(board, best)
        assert not board.notes
    assert refusals


def test_a_tree_that_does_not_fit_ends_with_a_valid_bound():
    ended_early = 0
    for seed in range(120):
        instance, best = case(seed)
        board = solved(instance, Tactics(**WEAK_ROOT), memory=8e-4, start=one_route_each(instance))
        if board.status in ("optimal", "infeasible"):
            assert_right(board, best)
            continue
        ended_early += board.bound > 0
        assert "it reached the memory limit" in board.notes[-1]
        assert board.bound <= (math.inf if best is None else best)
    assert ended_early >= 3


@pytest.mark.slow
@pytest.mark.parametrize("factor", [1e-9, 1 / 3, 1e9])
def test_the_unit_of_distance_does_not_matter(factor):
    for seed in range(15):
        instance = case(seed)[0].replace(max_distance=None)
        scaled = instance.replace(distances=instance.distances * factor, rounding="none")
        assert_right(solved(scaled, Tactics()), optimum(scaled))


@pytest.mark.slow
def test_forbidden_arcs_do_not_end_a_search_that_has_no_routes_yet():
    """The scale then comes from the ordinary arcs, and a solution may still need a dear one."""
    for seed in range(25):
        instance = case(seed)[0].replace(max_distance=None)
        distances = np.array(instance.distances) / 1000
        distances[1:, 1] = distances[0, 1] = 1e10
        instance = instance.replace(distances=distances, rounding="none")
        assert_right(solved(instance, Tactics(improve=False)), optimum(instance))


def test_stopping_at_any_moment_leaves_a_valid_bound():
    instance = larger(3).replace(max_distance=None)
    whole = solved(instance, Tactics(**WEAK_ROOT))
    assert len(whole.history) > 5
    for moment in range(1, len(whole.history), 1 + len(whole.history) // 12):
        board = Scoreboard(instance, Budget())
        board._listener = lambda _, b=board, m=moment: setattr(
            b.budget, "interrupted", len(b.history) >= m
        )
        prove(board, tactics=Tactics(**WEAK_ROOT), threads=1)
        assert board.bound <= whole.cost * (1 + 1e-9)
        assert board.status != "optimal" or board.cost == pytest.approx(whole.cost)


def test_more_than_64_customers_in_clusters_with_a_known_optimum():
    """Distant clusters that each fill a vehicle: the optimum is the sum of their own."""
    rng = np.random.default_rng(0)
    distances, total = np.full((73, 73), 500.0), 0.0
    for cluster in np.arange(1, 73).reshape(6, 12).T:
        nodes = [0, *cluster]
        part = rng.integers(1, 40, (7, 7))
        distances[np.ix_(nodes, nodes)] = part
        total += optimum(Instance(distances=part, demands=[0] + [1] * 6, capacity=4))
    instance = Instance(distances=distances, demands=[0] + [1] * 72, capacity=4)
    assert_right(solved(instance, Tactics(arc_patience=0, improve=False)), total)


def test_one_core_and_two_give_the_same_routes():
    rng = np.random.default_rng(5)
    instance = Instance(
        coordinates=rng.integers(0, 12, (31, 2)),  # a small grid has many equal optima
        demands=[0, *rng.integers(1, 10, 30)],
        capacity=30,
        rounding="nearest",
    )
    boards = [Scoreboard(instance, Budget()) for _ in range(2)]
    for threads, board in enumerate(boards, 1):
        prove(board, threads=threads)
    assert boards[0].status == "optimal"
    assert boards[0].routes == boards[1].routes
