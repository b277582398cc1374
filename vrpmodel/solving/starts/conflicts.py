"""A small set of a model's constraints and bounds that conflict with given routes."""

from collections.abc import Callable
from itertools import chain, zip_longest

import numpy as np

from heuristics.stopping import Stop
from vrpmodel.backends.highs import HighsSession
from vrpmodel.backends.linear_system import Flags
from vrpmodel.backends.matrix import Matrix
from vrpmodel.backends.model_reading import describe
from vrpmodel.backends.solver_answer import Request, Solver
from vrpmodel.progress.budget import Budget

_SECONDS = 10.0  # after this the set is still a conflict, but no longer the smallest
_MOST_NAMED = 6


def conflict(model: Matrix, held: Matrix, arcs: Flags, stop: Stop) -> list[str]:
    """What cannot hold together in `held`, which is the model with the routes held.

    The user's own rows are blamed before any that were built. The answer is empty if all can hold.
    """
    rows, budget = len(model.rows), Budget(_SECONDS)
    least, most = map(held.row_sums, held.term_ranges(held.lower, held.upper))
    binding = ((least < held.row_lower) | (most > held.row_upper))[:rows]
    limited = np.isfinite(model.lower) | np.isfinite(model.upper)
    # A bound that only says that a choice is from 0 to 1 is nobody's fault.
    choices = arcs | (model.integer & (model.lower >= 0) & (model.upper <= 1))
    telling = np.where(choices, model.lower > 0, limited)
    used = np.isin(np.arange(len(limited)), model.column_of[binding[model.row_of]])
    # Suspects are numbered by row, and then by column.
    suspects = np.append(binding, telling & (used | (held.lower > held.upper)))
    users = np.append(~model.built_rows, ~model.built | model.fixed)
    subjects, holding_rows = model.rows + model.variables, np.ones(len(held.rows) - rows, bool)

    def fails(kept: list[int]) -> bool:
        if stop() or budget.expired():
            return False
        dropped = np.append(np.ones(rows, bool), telling)
        dropped[kept] = False
        part = held.linear_part(np.append(~dropped[:rows], holding_rows))
        part.costs = np.zeros_like(held.costs)
        part.lower = np.where(dropped[rows:], np.where(choices, 0, -np.inf), held.lower)
        part.upper = np.where(dropped[rows:] & ~choices, np.inf, held.upper)
        if (part.lower > part.upper).any():
            return True
        request = Request(stop, budget.remaining)
        return HighsSession(part, Solver()).solve(request).termination == "infeasible"

    if not fails(np.flatnonzero(suspects).tolist()):
        return []
    given, doubted = (np.flatnonzero(suspects & side).tolist() for side in (~users, users))
    if fails(given):
        given, doubted = [], given
    if not doubted or fails(given):
        return []

    def by_component(numbers: list[int]) -> list[list[int]]:
        groups: dict[int, list[int]] = {}
        for number in numbers:
            groups.setdefault(id(subjects[number].parent_component()), []).append(number)
        return list(groups.values())

    # Whole components go first, which is quick. Each that is left gets an early place in the list.
    doubted = _needed(given, by_component(doubted), fails)
    found = _needed(given, [[number] for number in doubted], fails)
    mixed = [s for turn in zip_longest(*by_component(found)) for s in turn if s is not None]
    return [describe(subjects[number]) for number in mixed]


def in_words(conflicting: list[str]) -> str:
    """A conflict as the object of a sentence."""
    if len(conflicting) < 2:
        return conflicting[0] if conflicting else "a constraint of the model"
    more = len(conflicting) - _MOST_NAMED
    named = [*conflicting[:_MOST_NAMED], f"{more} more"] if more > 1 else conflicting
    return f"{', '.join(named[:-1])} and {named[-1]}, taken together"


def _needed(
    given: list[int], groups: list[list[int]], fails: Callable[[list[int]], bool]
) -> list[int]:
    """The members of the groups that make `given` fail, by halving (Junker's QuickXplain)."""
    if len(groups) == 1:
        return groups[0]
    first, second = groups[: len(groups) // 2], groups[len(groups) // 2 :]
    with_first = [*given, *chain.from_iterable(first)]
    later = [] if fails(with_first) else _needed(with_first, second, fails)
    return later if later and fails(given + later) else _needed(given + later, first, fails) + later
