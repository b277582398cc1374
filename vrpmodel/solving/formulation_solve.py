"""An instance solved as a Pyomo model, which nobody can edit and so may be cut down."""

from dataclasses import replace

from vrpmodel.backends.matrix import Matrix
from vrpmodel.errors import Stopped
from vrpmodel.formulations.base import Formulation
from vrpmodel.formulations.machinery import route_pool
from vrpmodel.formulations.machinery.construction import MAX_VARIABLES, construct
from vrpmodel.formulations.set_partitioning import RouteChoice
from vrpmodel.formulations.three_index import ThreeIndex
from vrpmodel.formulations.two_index import TwoIndex, suits_edges
from vrpmodel.problem.result import Result
from vrpmodel.progress.scoreboard import Scoreboard
from vrpmodel.solving import simple_bounds
from vrpmodel.solving.cut_loop.incumbent import Deviations, Incumbent
from vrpmodel.solving.cut_loop.integer_rounds import IntegerRounds
from vrpmodel.solving.model_arcs import ModelArcs
from vrpmodel.solving.settings import Settings
from vrpmodel.solving.starts.start_routes import Start


def solve_few_routes(board: Scoreboard, start: Start, settings: Settings) -> Result:
    """Choose among all routes."""
    pool = sorted({*map(tuple, route_pool.cheapest_orders(board.instance) + board.routes)})
    return solve_formulation(board, RouteChoice(board.instance, pool), start, settings)


def trimmed(formulation: Formulation, start_routes: int = 0) -> Formulation:
    """The smallest model of this kind that still holds a shortest solution and the start."""
    instance = formulation.instance
    if isinstance(formulation, TwoIndex):
        return replace(formulation, directed=not suits_edges(instance))
    if isinstance(formulation, ThreeIndex) and len(instance.demands) ** 2 <= 2 * MAX_VARIABLES:
        stated = len(formulation.vehicle_types)
        if (fleet := max(simple_bounds.useful_fleet(instance) or stated, start_routes)) < stated:
            return replace(formulation, instance=instance.replace(vehicles=fleet))
    return formulation


def solve_formulation(
    board: Scoreboard, formulation: Formulation, start: Start, settings: Settings
) -> Result:
    over_routes = isinstance(formulation, RouteChoice)
    # Presolve spends far longer on many routes than the search does.
    solver = replace(settings.solver, presolve=not over_routes)
    board.announce(f"building {formulation.name}")
    accepted = False
    try:
        matrix = Matrix(construct(formulation, board.budget.expired), board.budget.expired)
        arcs = ModelArcs(formulation, matrix)
        values = arcs.route_values(board.routes) if board.has_solution else None
        rounds = IntegerRounds(Incumbent(board, arcs, Deviations()), solver)
        rounds.run(values, tighten=settings.cuts)
        accepted = rounds.took_start
    except Stopped:
        board.note(f"Time ran out while the {formulation.name} model was being built.")
    report = start.report(accepted=accepted)
    return board.result(solver.name, formulation=formulation.name, warm_start=report)
