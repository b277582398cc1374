"""A start that satisfies a whole model: the solution that it holds, or a source's routes."""

from dataclasses import replace

import numpy as np

from vrpmodel.backends.matrix import Matrix
from vrpmodel.errors import WarmStartError
from vrpmodel.formulations.machinery.as_built import Origin
from vrpmodel.formulations.machinery.construction import Stop, Stopped
from vrpmodel.problem.checking.tours import Check
from vrpmodel.problem.instance import Routes
from vrpmodel.problem.metrics import Floats
from vrpmodel.problem.result import Stage, WarmStart
from vrpmodel.solving.model_arcs import ModelArcs
from vrpmodel.solving.starts.start_routes import Start
from vrpmodel.solving.starts.start_values import place


def held_solution(arcs: ModelArcs, matrix: Matrix) -> tuple[Check | None, Floats | None]:
    """The feasible routes that the variables hold, and the values if those satisfy the model."""
    held = matrix.current_values()
    checked = arcs.check(np.nan_to_num(held))
    if not checked.feasible or np.isnan(held[arcs.columns]).all():
        return None, None
    exact = matrix.rounded(held)
    is_whole = not np.isnan(exact).any() and arcs.check(exact) == checked
    return checked, exact if is_whole and matrix.broken(exact) is None else None


def held_report(checked: Check) -> WarmStart:
    return WarmStart("model", checked.cost, False, [Stage("model", checked.cost, True, 0)])


def starting_values(
    origin: Origin, matrix: Matrix, start: Start, notes: list[str], stop: Stop
) -> tuple[Floats | None, WarmStart]:
    """`auto` first tries what the variables hold. `notes` gets the reason for any refusal."""

    def placed(name: str, routes: Routes, vehicle_types: list[int] | None = None) -> Floats | None:
        try:
            values = place(origin, matrix, routes, vehicle_types, stop)
        except WarmStartError as error:
            notes.append(f"{error} So the routes from {name} were not used.")
        except Stopped:
            notes.append(f"Time ran out while the routes from {name} were fitted to the model.")
        else:
            return None if np.isnan(values).any() else values
        return None

    if start.automatic:
        checked, values = held_solution(ModelArcs(origin.formulation, matrix), matrix)
        if checked is not None:
            values = placed("the model", checked.routes) if values is None else values
            if values is not None:
                return values, held_report(checked)
        if not origin.adopted and (origin.formulation.flaws or origin.loosening(matrix.model)):
            return None, WarmStart()  # good routes would only hide what this model allows
    start.begin()
    start.improve()
    notes += start.notes
    values = None if start.cost is None else placed(start.source, start.routes, start.vehicle_types)
    report = start.report(accepted=False)
    return values, report if values is not None else replace(report, cost=None)
