"""A command's proof of a small instance, on a machine where the kernels are not yet compiled.

A program in Python always compiles, so that a solve made to warm up does warm up.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from heuristics import improve, registry
from heuristics.compilation import to_stderr
from vrpmodel.progress.scoreboard import Scoreboard
from vrpmodel.solving.starts.heuristic_run import run_heuristic

_MOST_CUSTOMERS = 50
_STARTS = ("savings", "mole-jameson", "route-first")

_is_one_off = ContextVar("is_one_off", default=False)


@contextmanager
def one_off() -> Iterator[None]:
    """For a process that ends with its solve."""
    token = _is_one_off.set(True)
    try:
        yield
    finally:
        _is_one_off.reset(token)


def settle_without_compiling(board: Scoreboard, memory_limit: float) -> bool:
    """Whether it did. The try is on the clock, and takes at most half of the time left."""
    from vrpmodel.prover import proof

    instance, budget = board.instance, board.budget
    if not _is_one_off.get() or len(instance.customers) > _MOST_CUSTOMERS or board.finished():
        return False
    with budget.loading(to_stderr):
        if proof.is_compiled():
            return False
    names = [name for name in _STARTS if not registry.unkept_rules(name, instance)]
    starts = (improve(instance, run_heuristic(name, instance, budget)) for name in names)
    with budget.at_most(budget.remaining / 2):
        proof.try_uncompiled(board, starts, memory_limit)
    return board.finished()
