"""From the relaxation's routes to values that satisfy the model as it was written."""

from contextlib import suppress

import numpy as np

from heuristics.rules.plans import Plan
from vrpmodel.backends.solver_answer import Request
from vrpmodel.errors import Stopped
from vrpmodel.formulations.machinery.tours import arcs_of
from vrpmodel.problem.checking.tours import check
from vrpmodel.problem.metrics import Floats
from vrpmodel.solving.cut_loop.incumbent import Incumbent
from vrpmodel.solving.edits.relaxation import Relaxation
from vrpmodel.solving.starts.completion import Completion, best_values


class PlanWriter:
    """The routes decide the arcs, and HiGHS the variables that the edits have a say in."""

    def __init__(self, incumbent: Incumbent, relaxation: Relaxation) -> None:
        self._incumbent = incumbent
        self._relaxation = relaxation
        matrix = incumbent.matrix
        amounts = matrix.built & (matrix.built_ranges()[:, 2] == 0)
        # A rule on the formulation's own loads or times may need other values of them, as a wait.
        self._free = ~matrix.built | (amounts & matrix.edited_columns()[amounts].any())
        self._rows_with_free = matrix.linear_part(matrix.rows_with(self._free))

    def offer(self, plan: Plan) -> bool:
        """Offer the routes as they are, if the model takes them. Say whether it does."""
        incumbent, matrix = self._incumbent, self._incumbent.matrix
        routes = [route for _, route in plan]
        checked = check(incumbent.board.instance, routes, vehicle_types=self.types(plan))
        values = self._usual_values(plan) if checked.feasible else None
        if values is not None and (not matrix.built.all() or matrix.broken(values) is not None):
            values = self._completed(values)
        if values is None or matrix.broken(values) is not None:
            return False
        incumbent.offer(values, checked)
        return True

    def offer_rearranged(self, plan: Plan) -> None:
        """Other vehicles or directions may suit an edit that was left out."""
        incumbent, routes = self._incumbent, [route for _, route in plan]
        stop = incumbent.board.budget.expired
        with suppress(Stopped):
            values = Completion(incumbent.arcs, routes, self.types(plan), stop).values()
            if values is not None and not np.isnan(values).any():
                incumbent.offer(values)

    def broken_by(self, plan: Plan) -> str | None:
        return self._incumbent.matrix.broken(self._usual_values(plan))

    def types(self, plan: Plan) -> list[int]:
        return [self._relaxation.drivers[k][0].vehicle_type for k, _ in plan]

    def _usual_values(self, plan: Plan) -> Floats:
        """The formulation's variables as a warm start sets them, and NaN for the user's."""
        incumbent, matrix = self._incumbent, self._incumbent.matrix
        plan = sorted(plan, key=lambda each: min(each[1]))  # as symmetry breaking wants them
        routes = [route for _, route in plan]
        values = incumbent.arcs.route_values(routes, self.types(plan))
        if self._relaxation.per_vehicle:
            values[incumbent.arcs.is_arc] = 0
            idle = [iter(group) for group in self._relaxation.drivers]
            for network, route in plan:
                grid = next(idle[network]).grid
                values[[grid[arc] for arc in arcs_of(route)]] = 1
        return np.where(matrix.built, values, np.nan)

    def _completed(self, values: Floats) -> Floats | None:
        """The best values of the free variables, for these values of all the others."""
        matrix, budget = self._incumbent.matrix, self._incumbent.board.budget
        if not self._free.any() or matrix.broken(np.where(self._free, np.nan, values)) is not None:
            return None
        rest = self._rows_with_free.holding(~self._free, values)
        request = Request(lambda: budget.interrupted, budget.remaining + 0.5)
        with suppress(Stopped):
            if (found := best_values(rest, request)) is not None:
                return matrix.values_from(rest, found)
        return None
