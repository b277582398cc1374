"""An exact solve of an instance: a start, then the method that suits its size."""

import math

from vrpmodel.formulations.machinery.registry import choose
from vrpmodel.problem.instance import Instance
from vrpmodel.problem.result import Result
from vrpmodel.progress.budget import Budget
from vrpmodel.progress.scoreboard import Scoreboard
from vrpmodel.solving import simple_bounds
from vrpmodel.solving.first_run import settle_without_compiling
from vrpmodel.solving.infeasibility import simple_reasons
from vrpmodel.solving.settings import Settings
from vrpmodel.solving.starts.start_routes import IMPROVER, Start, StartSource, has_few_routes

# Past this many customers a proof is unlikely, so the routes get a share of the time first:
# most of it before a compact model, and less before the prover, which has a bound to offer.
PROVABLE_CUSTOMERS = 150
_SEARCH_SHARE, _SEARCH_SHARE_BEFORE_PROVER = 0.8, 0.3
_SECONDS_BEFORE_PROVER = 12  # at that size; it grows with the cube
BY_ROUTES = ("auto", "set-partitioning")
SIMPLE_BOUNDS, PROVER = "simple bounds", "prover"  # what a result may be proved by


def solve_instance(
    instance: Instance, source: StartSource, settings: Settings, budget: Budget
) -> Result:
    name = settings.formulation
    lists_routes = name in BY_ROUTES and not settings.prover and has_few_routes(instance)
    if lists_routes or name not in BY_ROUTES or settings.options:
        with budget.paused():  # loading Pyomo is part of starting the program
            from vrpmodel.formulations.machinery.construction import require_fit
            from vrpmodel.solving import formulation_solve as models
        chosen = choose(instance, name.replace("auto", "set-partitioning"), **settings.options)
        if name not in BY_ROUTES:
            require_fit(models.trimmed(chosen))
    start = Start(instance, source, budget, settings.solver.seed)
    board = Scoreboard(instance, budget, listener=settings.progress)
    if reasons := simple_reasons(instance, budget.expired):
        board.raise_bound(math.inf)
        return board.result(SIMPLE_BOUNDS, reasons)

    _begin(board, start)
    if name not in BY_ROUTES:
        _improve(board, start, _SEARCH_SHARE)
        smallest = models.trimmed(chosen, len(board.routes))
        return models.solve_formulation(board, smallest, start, settings)
    if lists_routes:
        return models.solve_few_routes(board, start, settings)
    return _generate_columns(board, start, settings)


def _begin(board: Scoreboard, start: Start) -> None:
    board.announce("finding a start")
    start.begin()
    board.offer(start.routes)
    board.notes += start.notes
    board.raise_bound(simple_bounds.simple_bound(board.instance, board.budget.expired))


def _improve(board: Scoreboard, start: Start, share: float) -> None:
    """Improve an automatic start. Where a proof is out of reach, it gets this share of the time."""
    if not start.automatic or board.finished():
        return
    if len(board.instance.customers) > PROVABLE_CUSTOMERS:
        _search_at_length(board, start, share)
    else:
        start.improve()
    board.offer(start.routes)


def _search_at_length(board: Scoreboard, start: Start, share: float) -> None:
    board.announce(IMPROVER)
    until_time_is_up = 2**62 if math.isfinite(board.budget.seconds) else None
    start.search(until_time_is_up, share)


def _share_before_prover(board: Scoreboard) -> float:
    """A long time limit is better spent on the proof, beside which the search goes on."""
    enough = _SECONDS_BEFORE_PROVER * (len(board.instance.customers) / PROVABLE_CUSTOMERS) ** 3
    remaining = board.budget.remaining
    is_long = enough < _SEARCH_SHARE_BEFORE_PROVER * remaining < math.inf
    return enough / remaining if is_long else _SEARCH_SHARE_BEFORE_PROVER


def _generate_columns(board: Scoreboard, start: Start, settings: Settings) -> Result:
    from vrpmodel.prover import proof

    instance, solver = board.instance, settings.solver
    provable = proof.suits(instance, settings.memory_limit)
    if provable and settle_without_compiling(board, settings.memory_limit):
        return board.result(PROVER, formulation="two-index", warm_start=start.report(accepted=True))
    share = _share_before_prover(board) if provable else 1.0
    _improve(board, start, share)
    if not start.automatic and (len(instance.customers) > PROVABLE_CUSTOMERS or not provable):
        # The start stays as it was asked for, but the solve should still end with good routes.
        search = Start(instance, board.routes or "auto", board.budget, solver.seed)
        search.begin()
        _search_at_length(board, search, share)
        board.offer(search.routes)
    name = None
    if provable:
        name = proof.prove(
            board,
            seed=solver.seed,
            threads=solver.threads,
            memory_limit=settings.memory_limit,
        )
    elif board.status != "optimal":
        board.notes.append("The instance is too large to prove, so the bound is a simple one.")
    method = PROVER if provable else SIMPLE_BOUNDS
    return board.result(method, formulation=name, warm_start=start.report(accepted=True))
