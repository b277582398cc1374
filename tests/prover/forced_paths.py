"""Tactics that force the prover down each of its paths, and what must hold on all of them."""

import os

import pytest

from vrpmodel import check
from vrpmodel.progress.budget import Budget
from vrpmodel.progress.scoreboard import Scoreboard
from vrpmodel.prover.proof import prove
from vrpmodel.prover.tactics import Tactics

SEEDS = int(os.environ.get("VRPMODEL_TEST_SEEDS", "1"))
NO_ENUMERATION = {"first_paths": 0, "paths_per_second": 0}
WEAK_ROOT = {"cut_rounds": 0, "arc_patience": 0}

# The tactics that force a path, and what the search announces on that path.
PATHS = {
    "default": (Tactics(), "column generation"),
    "subset cuts in pricing": (Tactics(**NO_ENUMERATION), "column generation"),
    "enumeration": (Tactics(arc_patience=0, widest_gap=9), "cuts on enumerated routes"),
    "branching in a pool": (Tactics(**WEAK_ROOT, widest_gap=9), "branching"),
    "branching with labels": (Tactics(**WEAK_ROOT, **NO_ENUMERATION), "branching"),
    "priced branching": (Tactics(**WEAK_ROOT, **NO_ENUMERATION, cheap_node=0), "branching"),
    "branch and cut": (Tactics(long_route=0.01), "branch and cut"),
}


def solved(instance, tactics, memory=4, start=(), listener=None):
    board = Scoreboard(instance, Budget(), listener=listener)
    board.offer(start)
    prove(board, tactics=tactics, memory_limit=memory, threads=1)
    return board


def assert_right(board, best):
    if best is None:
        assert board.status == "infeasible"
        return
    assert board.status == "optimal"
    assert check(board.instance, board.routes).feasible
    assert board.cost == pytest.approx(best, rel=1e-9)
    bounds = [step.lower_bound for step in board.history if step.lower_bound is not None]
    assert max(bounds) <= best * (1 + 1e-9)
