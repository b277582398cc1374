"""A model's best solution so far. No solver's word is taken: each solution is judged exactly."""

from dataclasses import dataclass

import numpy as np

from vrpmodel.backends.highs import HighsSession
from vrpmodel.backends.solver_answer import Request, Solver
from vrpmodel.backends.tolerances import CONTINUOUS_TOLERANCE
from vrpmodel.problem.checking.tours import Check
from vrpmodel.problem.metrics import Floats
from vrpmodel.progress.scoreboard import Scoreboard
from vrpmodel.solving.model_arcs import ModelArcs


@dataclass(frozen=True)
class Deviations:
    """How a model may differ from the problem as the instance states it.

    Attributes:
        own_rules: it may have rules that the tour check does not know.
        own_objective: it minimises something other than the instance's cost.
        loosened: it allows routes that fail the tour check, and cuts must not hide that.
    """

    own_rules: bool = False
    own_objective: bool = False
    loosened: bool = False


class Incumbent:
    """Offers a model's solutions to the scoreboard, and keeps the values of the best.

    Attributes:
        values: the model's variables for the board's routes.
        rejected: the values and the check of the model's own answer, if that fails the tour check.
        choices: the integer variables and the arcs, even where a user has relaxed those.
        in_doubt: for some setting of the choices, the best continuous values stayed unknown.
    """

    def __init__(self, board: Scoreboard, arcs: ModelArcs, deviations: Deviations) -> None:
        self.board, self.arcs, self.deviations = board, arcs, deviations
        self.formulation, self.matrix = arcs.formulation, arcs.matrix
        self.values: Floats | None = None
        self.rejected: tuple[Floats, Check] | None = None
        self.choices = self.matrix.integer | arcs.is_arc
        self.in_doubt = False

    def offer(self, values: Floats, checked: Check | None = None) -> None:
        """Offer values that are known to satisfy the model, with their tour check if it is made."""
        checked = self.arcs.check(values) if checked is None else checked
        objective = self.matrix.value(values) if self.deviations.own_objective else None
        named = self.deviations.own_rules and len(self.board.instance.fleet) > 1
        if self.board.offer(checked.routes, objective, checked.vehicle_types if named else None):
            self.values = values

    def consider(self, values: Floats, checked: Check) -> None:
        """Offer a solver's rounded solution, if continuous values exist that fit its choices."""
        settled = self._settled(values, checked) if self.deviations.own_rules else values
        if settled is not None:
            self.offer(settled, checked)

    def close_within(self, tolerance: float, bound: float) -> None:
        """Call the best solution optimal if a valid bound is only this share below it."""
        board = self.board
        near = board.objective - bound <= board.margin(tolerance, board.objective)
        if board.status == "feasible" and near:
            board.raise_bound(board.objective)
            board.note(
                f"The proof holds to the solver's tolerance, {tolerance:g} of the objective."
            )

    def _settled(self, values: Floats, checked: Check) -> Floats | None:
        matrix = self.matrix
        sound = self._mended(values, checked)
        if matrix.not_linear or (sound is not None and not matrix.continuous_objective):
            return sound
        if matrix.broken(np.where(self.choices, values, np.nan)) is not None:
            return None
        rest = matrix.holding(self.choices, values)
        seconds = self.board.budget.remaining + 0.5
        request = Request(time_limit=seconds, start=rest.values_from(matrix, values))
        outcome = HighsSession(rest, Solver()).relax(request)
        best = None
        if outcome.termination == "optimal" and outcome.values is not None:
            best = self._mended(matrix.values_from(rest, rest.rounded(outcome.values)), checked)
        if best is None:
            self.in_doubt |= outcome.termination != "infeasible" or sound is not None
            return sound
        if matrix.continuous_objective:
            value = matrix.value(best)
            self.in_doubt |= value - outcome.bound > self.board.margin(CONTINUOUS_TOLERANCE, value)
        return best

    def _mended(self, values: Floats, checked: Check) -> Floats | None:
        """The values if they satisfy the model, at need with the routes' exact loads and so on."""
        matrix = self.matrix
        if matrix.broken(values) is None:
            return values
        if not matrix.built.any():
            return None
        exact = self.arcs.route_values(checked.routes, checked.vehicle_types)
        values = np.where(matrix.built & ~matrix.integer, exact, values)
        return values if matrix.broken(values) is None else None
