"""The dense simplex method, against HiGHS."""

import highspy
import numpy as np
import pytest

import vrpmodel
from tests.prover.forced_paths import SEEDS, solved
from vrpmodel.progress.budget import Budget
from vrpmodel.progress.scoreboard import Scoreboard
from vrpmodel.prover.clock import WorkClock
from vrpmodel.prover.lp.dense import DenseEngine
from vrpmodel.prover.lp.highs import HighsEngine
from vrpmodel.prover.tactics import Tactics


@pytest.fixture(autouse=True)
def new_scheduler():
    """HiGHS fixes its number of threads for each calling thread. The prover's own is always new."""
    highspy.Highs.resetGlobalScheduler(True)
    yield
    highspy.Highs.resetGlobalScheduler(True)


class Pair:
    """One degenerate partitioning LP in both engines. Its first column meets every row."""

    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)
        clock = WorkClock(Scoreboard(vrpmodel.example(), Budget()))
        self.engines = DenseEngine(clock), HighsEngine(clock, scales=True)
        self.rows, self.columns = 0, 1
        self.tell("add_columns", np.array([3e4]), np.zeros(1), np.array([np.inf]), np.zeros((1, 0)))
        size = int(self.rng.integers(3, 40))
        self.add_rows(np.ones(size), np.ones(size))

    def tell(self, method, *arguments):
        return [getattr(engine, method)(*arguments) for engine in self.engines]

    def entries(self, *shape):
        return self.rng.choice([0.0, 1.0, 2.0], shape, p=[0.8, 0.18, 0.02])

    def add_columns(self, count):
        costs = self.rng.integers(-2, 12, count) * 100.0
        upper = np.where((costs <= 0) | (self.rng.random(count) < 0.3), 0.5, np.inf)
        self.tell("add_columns", costs, np.zeros(count), upper, self.entries(count, self.rows))
        self.columns += count

    def add_rows(self, lower, upper):
        matrix = self.entries(self.columns, len(lower))
        matrix[0] = np.where(np.isfinite(lower), lower, np.nan_to_num(upper, posinf=0))
        self.tell("add_rows", lower, upper, matrix)
        self.rows += len(lower)

    def drop_columns(self):
        dropped = np.r_[False, self.rng.random(self.columns - 1) < 0.2]
        self.tell("drop_columns", dropped)
        self.columns -= dropped.sum()

    def solve(self):
        ours, theirs = self.tell("solve")
        assert ours.value == pytest.approx(theirs.value, abs=1e-5)
        return ours


@pytest.mark.parametrize("seed", range(30 * SEEDS))
def test_it_follows_every_change_of_the_lp(seed):
    pair = Pair(seed)
    for _ in range(5):
        pair.add_columns(int(pair.rng.integers(1, 200)))
        pair.solve()
        pair.add_rows(np.array([-np.inf, 1, -np.inf]), np.array([1, np.inf, 0]))
        idle = pair.solve().idle
        pair.tell("drop_rows", idle & (np.arange(pair.rows) >= pair.rows - 3))
        pair.rows -= idle[-3:].sum()
        pair.drop_columns()
        pair.tell("set_cost", 0, float(pair.rng.integers(1e3, 1e5)))
        pair.solve()


@pytest.mark.parametrize("seed", range(10))
def test_duals_and_values_prove_each_other_optimal(seed):
    pair = Pair(seed)
    costs, matrix = pair.rng.random(300) * 1e3, pair.entries(300, pair.rows)
    pair.tell("add_columns", costs, np.zeros(300), np.full(300, np.inf), matrix)
    found = pair.solve()
    assert found.values.min() > -1e-7
    assert found.values[0] + found.values[1:] @ matrix == pytest.approx(1)
    assert (costs - matrix @ found.duals).min() > -1e-6
    assert found.duals.sum() == pytest.approx(found.value)


@pytest.mark.parametrize("seed", range(10))
def test_a_long_probe_gives_the_value_of_the_branch_and_leaves_the_lp_alone(seed):
    pair = Pair(seed)
    pair.add_columns(2 * pair.rows)
    pair.add_rows(np.array([-np.inf]), np.array([np.inf]))
    before = pair.solve().value
    for sides in ((-np.inf, 0.0), (1.0, np.inf), (1e3, np.inf)):
        ours, theirs = pair.tell("probe", pair.rows - 1, *sides, 1000, 1e6)
        assert ours == pytest.approx(theirs, abs=0.01)
    again = pair.solve()
    assert (again.value, again.pivots) == (pytest.approx(before), 0)


def test_highs_takes_over_where_the_dense_engine_fails(monkeypatch):
    instance = vrpmodel.generate(20, route_size=5, seed=3)
    best, solve, calls = solved(instance, Tactics()).cost, DenseEngine.solve, []

    def failing(engine):
        calls.append(engine)
        return solve(engine) if len(calls) % 3 else None

    monkeypatch.setattr(DenseEngine, "solve", failing)
    board = solved(instance, Tactics())
    assert (board.status, board.cost) == ("optimal", best) and len(calls) > 3
