"""The shared clock and Ctrl-C, against a clock that only moves when told to."""

import math
import signal
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from vrpmodel.progress.budget import Budget


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=1000.0)
    monkeypatch.setattr(
        "vrpmodel.progress.budget.time", SimpleNamespace(monotonic=lambda: clock.now)
    )
    return clock


@pytest.fixture(autouse=True)
def usual_ctrl_c():
    """Some of these tests install a handler of their own."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize(
    ("seconds", "passed", "left"),
    [(10, 4, 6), (10, 10, 0), (10, 11, 0), (0, 0, 0), (None, 9, math.inf)],
)
def test_time_runs_down_to_0(clock, seconds, passed, left):
    budget = Budget(seconds)
    clock.now += passed
    assert (budget.elapsed, budget.remaining, budget.expired()) == (passed, left, left == 0)


@pytest.mark.parametrize(
    ("seconds", "compiles", "elapsed"), [(10, False, 3), (10, True, 0), (1, False, 0.5)]
)
def test_loading_kernels_counts_and_compiling_them_does_not(clock, seconds, compiles, elapsed):
    budget, told = Budget(seconds), []
    with budget.loading(told.append) as announce:
        if compiles:
            announce("Compiling")
        clock.now += 3
    assert (budget.elapsed, len(told)) == (elapsed, compiles)


def test_a_pause_costs_nothing_even_if_it_ends_in_an_error(clock):
    budget = Budget(10)
    clock.now += 3
    with pytest.raises(RuntimeError), budget.paused():
        clock.now += 100
        raise RuntimeError
    clock.now += 1
    assert budget.remaining == 6


def test_the_budget_does_not_expire_within_a_pause(clock):
    """Whatever polls the budget during a long compilation must not call the solve off."""
    budget = Budget(10)
    with budget.paused():
        clock.now += 100
        assert budget.remaining == 10


def test_pauses_that_overlap_count_once(clock):
    budget = Budget(10)
    with budget.paused(), budget.paused():
        clock.now += 100
    assert budget.remaining == 10


def test_ctrl_c_spends_the_budget_within_the_block_and_raises_after_it():
    budget = Budget()
    with budget.catching_interrupts():
        signal.raise_signal(signal.SIGINT)
    assert budget.interrupted and budget.expired()
    with pytest.raises(KeyboardInterrupt):
        signal.raise_signal(signal.SIGINT)


def test_a_programs_own_handler_keeps_the_signal():
    caught, budget = [], Budget()
    signal.signal(signal.SIGINT, lambda number, _: caught.append(number))
    with budget.catching_interrupts():
        signal.raise_signal(signal.SIGINT)
    signal.raise_signal(signal.SIGINT)
    assert len(caught) == 2 and not budget.interrupted


def test_a_solve_can_run_outside_the_main_thread():
    def handler_meanwhile():
        with Budget().catching_interrupts():
            return signal.getsignal(signal.SIGINT)

    with ThreadPoolExecutor(1) as thread:
        assert thread.submit(handler_meanwhile).result() is signal.default_int_handler
