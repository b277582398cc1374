"""Tightening a model's LP relaxation with capacity cuts, round by round."""

import time
from collections.abc import Iterator
from dataclasses import replace
from itertools import takewhile

from vrpmodel.backends.highs import HighsSession
from vrpmodel.backends.solver_answer import Outcome, Request
from vrpmodel.solving.cut_loop.added_rows import Cuts
from vrpmodel.solving.cut_loop.separation import violated_sets

# The rounds end once this many in a row have raised the bound by less than this share.
_PATIENCE, _LEAST_PROGRESS = 25, 1e-5


def cut_rounds(
    session: HighsSession, cuts: Cuts, request: Request
) -> Iterator[tuple[Outcome, list[frozenset[int]]]]:
    """Each LP solution with the sets whose cuts it breaks. These are added before the next."""
    deadline = time.monotonic() + request.time_limit
    bounds: list[float] = []

    def stop() -> bool:
        return request.stop() or time.monotonic() >= deadline

    while not stop():
        outcome = session.relax(replace(request, time_limit=max(0, deadline - time.monotonic())))
        violated = []
        if outcome.termination == "optimal" and outcome.values is not None:
            violated = violated_sets(cuts.arcs.instance, cuts.arcs.flows(outcome.values), stop)
        yield outcome, violated
        bounds.append(outcome.bound)
        if not violated or _stalled(bounds):
            return
        cuts.add_capacity_cuts(takewhile(lambda _: not stop(), violated))


def _stalled(bounds: list[float]) -> bool:
    if len(bounds) <= _PATIENCE:
        return False
    return not bounds[-1] - bounds[-1 - _PATIENCE] > _LEAST_PROGRESS * abs(bounds[-1])
