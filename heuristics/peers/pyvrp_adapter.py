"""PyVRP, with its own default settings but for the ceiling on its penalties."""

import warnings
from itertools import count
from typing import Any

import numpy as np

from heuristics.peers import require_installed
from heuristics.peers.scaling import WholeProblem, in_whole_numbers
from heuristics.problem import Ints, Problem, Routes
from heuristics.rules.features import SUMS_ONLY, Feature
from heuristics.rules.refusals import refuse
from heuristics.rules.translation import customer_count
from heuristics.stopping import Stop, StopCriteria

PYVRP_KEEPS = SUMS_ONLY | {Feature.ORDER, Feature.SEVERAL_NETWORKS, Feature.PRIZES}


def default_rounds(customers: int) -> int:
    return min(100 * customers, 10_000)


def solve_with_pyvrp(
    problem: Problem,
    *,
    seed: int = 0,
    iterations: int | None = None,
    time_limit: float | None = None,
    stop: Stop | None = None,
) -> Routes:
    """PyVRP's best routes. It has no least number of vehicles, so that rule is not passed on."""
    refuse("pyvrp", PYVRP_KEEPS, problem)
    require_installed("pyvrp")
    import pyvrp
    from pyvrp.exceptions import PenaltyBoundWarning

    limits = StopCriteria(iterations, time_limit, stop, default_rounds(customer_count(problem)))
    whole = in_whole_numbers(problem)
    ceiling = max(pyvrp.PenaltyParams().max_penalty, _deterrent(whole))
    done = count()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PenaltyBoundWarning)  # the tour check names what is broken
        result = pyvrp.solve(
            _problem_data(whole),
            lambda _: limits.reached(next(done)),
            seed=seed % 2**32,
            collect_stats=False,
            params=pyvrp.SolveParams(penalty=pyvrp.PenaltyParams(max_penalty=ceiling)),
        )
    return [[stop.idx + 1 for stop in route if stop.is_client()] for route in result.best.routes()]


def _deterrent(whole: WholeProblem) -> float:
    """A penalty at which one unit of excess costs more than any plan, if 64 bits can hold that."""
    uses = [whole.deliveries, whole.collected, whole.lengths, whole.durations, whole.windows]
    if whole.ranges is not None or (whole.distances == whole.no_road).any():
        uses.append(whole.distances)
    largest = max(float(each.max()) for each in uses if each is not None)
    return min(2.0 * whole.dearest_plan, 2**60 / (len(whole.distances) * largest + 1))


def _problem_data(whole: WholeProblem) -> Any:
    import pyvrp

    def window(windows: Ints | None, row: int) -> dict[str, Any]:
        if windows is None:
            return {}
        return dict(zip(("tw_early", "tw_late"), windows[row].tolist(), strict=True))

    def limits_of(kind: int) -> dict[str, Any]:
        if whole.ranges is None:
            return limits
        shared = limits.get("max_distance", whole.no_road - 1)
        return limits | {"max_distance": min(int(whole.ranges[kind]), shared)}

    distances, durations = whole.distances, whole.durations
    missing = distances == whole.no_road
    limits: dict[str, Any] = {"max_distance": whole.no_road - 1} if missing.any() else {}
    if whole.lengths is not None and durations is None:
        durations, limits["shift_duration"] = whole.lengths, whole.max_length
    elif whole.lengths is not None:  # there is no service time, so the lengths are the distances
        distances = whole.lengths
        limits["max_distance"] = min(whole.max_length, whole.no_road - 1)
    depots = sorted(set(whole.depots.tolist()))
    return pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in distances],  # its search reads only the matrices
        clients=[
            pyvrp.Client(
                node,
                delivery=whole.deliveries[:, node].tolist(),
                pickup=whole.collected[:, node].tolist(),
                prize=max(prize, 0),
                required=prize < 0,
                **window(whole.windows, node),
            )
            for node, prize in enumerate(whole.prizes[1:].tolist(), 1)
        ],
        depots=[pyvrp.Depot(node, **window(whole.windows, node)) for node in depots],
        vehicle_types=[
            pyvrp.VehicleType(
                int(whole.counts[k]),
                capacity=whole.capacities[k].tolist(),
                start_depot=depots.index(depot),
                end_depot=depots.index(depot),
                fixed_cost=int(whole.fixed_costs[k]),
                unit_distance_cost=int(whole.rates[k]),
                **window(whole.hours, k),
                **limits_of(k),
            )
            for k, depot in enumerate(whole.depots.tolist())
        ],
        distance_matrices=[np.where(missing, 2 * whole.no_road, distances)],
        duration_matrices=[np.zeros_like(distances) if durations is None else durations],
    )
