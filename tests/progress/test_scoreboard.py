"""The one rule for calling routes optimal, and what a solve may not forget."""

import math
from concurrent.futures import ThreadPoolExecutor

import pytest

from vrpmodel import VehicleType
from vrpmodel.progress.budget import Budget
from vrpmodel.progress.scoreboard import Scoreboard

COSTS_64, COSTS_84 = [[1], [2], [3, 4]], [[1, 3], [2, 4]]


@pytest.fixture
def board(line):
    return Scoreboard(line, Budget())


def test_only_feasible_and_better_routes_are_kept(board):
    overloaded_and_shorter = [[1, 2], [3, 4]]
    offers = [COSTS_84, overloaded_and_shorter, COSTS_64, COSTS_84, COSTS_64]
    assert [board.offer(routes) for routes in offers] == [True, False, True, False, False]
    assert (board.routes, board.cost) == (COSTS_64, 64)


def test_a_models_objective_ranks_routes_and_the_cost_stays_the_distance(board):
    board.offer(COSTS_64, objective=364)
    board.offer(COSTS_84, objective=284)
    assert (board.routes, board.cost, board.objective) == (COSTS_84, 84, 284)


@pytest.mark.parametrize(
    ("whole", "bound", "status", "reported"),
    [
        (True, 63, "feasible", 63),
        (True, 62.5, "feasible", 63),
        (True, 63.01, "optimal", 64),
        (False, 63.01, "feasible", 63.01),
        (False, 64 - 1e-6, "feasible", 64 - 1e-6),
        (False, 64 - 1e-9, "optimal", 64),
        (False, math.inf, "optimal", 64),
    ],
)
def test_a_gap_below_1_is_a_proof_only_for_whole_numbers(line, whole, bound, status, reported):
    board = Scoreboard(line, Budget(), whole_objective=whole)
    board.offer(COSTS_64)
    board.raise_bound(bound)
    assert (board.status, board.lower_bound) == (status, reported)
    assert board.finished() == (status == "optimal")


def test_decimal_distances_are_not_taken_for_whole_ones(line):
    board = Scoreboard(line.replace(coordinates=line.coordinates / 4), Budget())
    board.offer(COSTS_64)
    board.raise_bound(15.5)
    assert (board.cost, board.status) == (16, "feasible")


def test_a_cost_of_0_is_proven_by_a_bound_of_0(line):
    board = Scoreboard(line.replace(coordinates=[(0, 0)] * 5), Budget(), whole_objective=False)
    board.offer(COSTS_64)
    board.raise_bound(0)
    assert board.status == "optimal"


def test_no_routes_are_infeasible_only_with_a_proof(board):
    assert (board.status, board.lower_bound) == ("unknown", None)
    board.raise_bound(1e300)
    assert (board.status, board.finished()) == ("unknown", False)
    board.raise_bound(math.inf)
    assert (board.status, board.lower_bound, board.finished()) == ("infeasible", None, True)


def test_running_out_of_time_finishes_a_solve_and_proves_nothing(line):
    board = Scoreboard(line, Budget(0))
    assert (board.finished(), board.status) == (True, "unknown")


def test_the_listener_hears_each_change_and_nothing_else(line):
    heard = []
    board = Scoreboard(line, Budget(), listener=heard.append)
    for _ in range(2):
        board.announce("cutting")
        board.offer(COSTS_84)
        board.raise_bound(50)
        board.raise_bound(40)
    assert [(p.cost, p.lower_bound) for p in heard] == [(None, None), (84, None), (84, 50)]
    assert heard == board.history and heard[-1].activity == "cutting"


def test_the_bound_never_falls_whichever_thread_raises_it(board):
    with ThreadPoolExecutor(4) as threads:
        list(threads.map(board.raise_bound, [(7 * k) % 61 for k in range(61)]))
    bounds = [progress.lower_bound for progress in board.history]
    assert bounds == sorted(set(bounds)) and board.lower_bound == 60


def with_a_fixed_cost(line, cost):
    return line.replace(fleet=[VehicleType(capacity=line.capacity, fixed_cost=cost)])


@pytest.mark.parametrize("fixed_cost", [1e11, 1e8 + 0.5])
def test_routes_just_below_a_large_bound_withdraw_it(line, fixed_cost):
    board = Scoreboard(with_a_fixed_cost(line, fixed_cost), Budget())
    board.raise_bound(2 * fixed_cost + 85)
    board.offer(COSTS_84)
    assert (board.status, board.lower_bound) == ("feasible", None)


def test_no_margin_reaches_a_step_of_the_costs(line):
    tenths = line.replace(coordinates=line.coordinates / 7, rounding="dimacs")
    assert Scoreboard(line, Budget()).margin(1e-6, 1e11) == 0.5
    assert Scoreboard(tenths, Budget()).margin(1e-6, 1e8) == 0.05


def test_a_margin_of_a_unit_or_more_is_stated(line):
    board = Scoreboard(with_a_fixed_cost(line, 1e10 + 0.25), Budget())
    board.offer(COSTS_84)
    board.raise_bound(board.objective - 15)
    result = board.result("prover")
    assert result.status == "optimal" and "a margin of 15." in result.notes[0]
