"""An exact solve of an instance: a start, then the method that suits its size.

Nobody can edit the model here, so it may be cut down in ways that `build` must not.
"""

import math
from contextlib import suppress
from dataclasses import replace

from vrpmodel.budget import Budget
from vrpmodel.formulations import route_pool
from vrpmodel.formulations.base import Formulation
from vrpmodel.formulations.construction import MAX_VARIABLES, Stopped, construct, require_fit
from vrpmodel.formulations.registry import choose
from vrpmodel.formulations.set_partitioning import RouteChoice
from vrpmodel.formulations.three_index import ThreeIndex
from vrpmodel.formulations.two_index import TwoIndex, suits_edges
from vrpmodel.instance import Instance
from vrpmodel.result import Result, WarmStart
from vrpmodel.scoreboard import Scoreboard
from vrpmodel.solving import plain_facts
from vrpmodel.solving.matrix import Matrix
from vrpmodel.solving.placement import route_values
from vrpmodel.solving.results import result_of
from vrpmodel.solving.search import Edits, Search
from vrpmodel.solving.settings import Settings
from vrpmodel.solving.start import IMPROVER, Source, Start, is_tiny

# Past this many customers a proof is out of reach, and the time is better spent on routes.
PROVABLE_CUSTOMERS = 150
_SEARCH_SHARE = 0.8
_BY_ROUTES = ("auto", "set-partitioning")


def solve_instance(
    instance: Instance, source: Source, settings: Settings, budget: Budget
) -> Result:
    name = settings.formulation
    chosen = choose(instance, "set-partitioning" if name == "auto" else name, **settings.options)
    if name not in _BY_ROUTES:
        require_fit(trimmed(chosen))
    start = Start(instance, source, budget, settings.solver.seed)
    board = Scoreboard(instance, budget, listener=settings.progress)
    if reasons := plain_facts.infeasibility(instance, budget.expired):
        board.raise_bound(math.inf)
        return result_of(board, None, WarmStart(), reasons)

    _find_routes(board, start)
    if name not in _BY_ROUTES:
        accepted = _solve_model(board, trimmed(chosen, len(board.routes)), settings)
    elif is_tiny(instance):
        pool = {*map(tuple, route_pool.cheapest_orders(instance) + board.routes)}
        name = RouteChoice.name
        accepted = _solve_model(board, RouteChoice(instance, sorted(pool)), settings)
    else:
        return _solve_large(board, start, settings)
    return result_of(board, name, start.report(accepted=accepted), [])


def _find_routes(board: Scoreboard, start: Start) -> None:
    instance = board.instance
    board.announce("finding a start")
    start.begin()
    board.offer(start.routes)
    board.raise_bound(plain_facts.simple_bound(instance, board.budget.expired))
    if start.automatic and not board.finished():
        if _out_of_reach(instance):
            _search_at_length(board, start)
        else:
            start.improve()
        board.offer(start.routes)
    board.notes += start.notes
    if start.stages and not start.routes:
        board.notes.append(f"{start.source} gave no feasible routes, so there was no start.")


def _out_of_reach(instance: Instance) -> bool:
    return len(instance.customers) > PROVABLE_CUSTOMERS and not is_tiny(instance)


def _search_at_length(board: Scoreboard, start: Start) -> None:
    board.announce(IMPROVER)
    until_time_is_up = 2**62 if math.isfinite(board.budget.seconds) else None
    start.search(until_time_is_up, _SEARCH_SHARE)


def _solve_large(board: Scoreboard, start: Start, settings: Settings) -> Result:
    instance = board.instance
    if _out_of_reach(instance) and not start.automatic and not board.finished():
        search = Start(instance, board.routes or "auto", board.budget, settings.solver.seed)
        search.begin()
        _search_at_length(board, search)
        board.offer(search.routes)
    name, accepted = _prove(board, settings)
    return result_of(board, name, start.report(accepted=accepted), [])


def _prove(board: Scoreboard, settings: Settings) -> tuple[str | None, bool]:
    """The formulation that was solved, and whether it began with the board's routes."""
    fallback = trimmed(TwoIndex(board.instance))
    if fallback.size() <= MAX_VARIABLES:
        return fallback.name, _solve_model(board, fallback, settings)
    board.notes.append("The instance is too large for any model, so the bound is a simple one.")
    return None, False


def trimmed(formulation: Formulation, start_routes: int = 0) -> Formulation:
    """The smallest model of this kind that still holds a shortest solution and the start."""
    instance = formulation.instance
    if isinstance(formulation, TwoIndex):
        return replace(formulation, directed=not suits_edges(instance))
    if isinstance(formulation, ThreeIndex) and len(instance.demands) ** 2 <= 2 * MAX_VARIABLES:
        useful = plain_facts.useful_fleet(instance) or formulation.fleet
        if (fleet := max(useful, start_routes)) < formulation.fleet:
            return replace(formulation, instance=instance.replace(vehicles=fleet))
    return formulation


def _solve_model(board: Scoreboard, formulation: Formulation, settings: Settings) -> bool:
    """Build and solve a model. Say whether the solver took the board's routes as its start."""
    over_routes = isinstance(formulation, RouteChoice)
    # Presolve spends far longer on many routes than the search does.
    solver = replace(settings.solver, presolve=not over_routes)
    board.announce(f"building {formulation.name}")
    with suppress(Stopped):
        matrix = Matrix(construct(formulation, board.budget.expired), board.budget.expired)
        start = route_values(formulation, matrix, board.routes) if board.routes else None
        search = Search(board, formulation, matrix, solver, Edits())
        search.run(start, tighten=settings.cuts)
        return search.took_start
    board.notes.append(f"Time ran out while the {formulation.name} model was being built.")
    return False
