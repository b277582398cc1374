"""From a problem's rules to networks and resources. No heuristic or kernel knows a rule by name.

A problem need not have the attributes of the rules that it does not use.
"""

import math
from collections.abc import Iterator, Sequence
from types import SimpleNamespace
from typing import Any

import numpy as np

from heuristics.problem import Floats, Ints, Problem
from heuristics.rules.depots import HOME, OUT, at_depot, parts
from heuristics.rules.features import require_known
from heuristics.rules.networks import Network, Resource, RoutingRules

# A load or length may pass its limit by this fraction, so that 0.1 + 0.2 fits in 0.3.
RULE_TOLERANCE = 1e-12


def translate(problem: Problem) -> RoutingRules:
    require_known(problem)
    fleet = vehicle_types(problem)
    customers = customer_count(problem)
    most = int(min(customers, problem.vehicles or customers))

    shared: dict[str, Floats] = {}
    bases = {
        depot: _Base(problem, np.array([depot, *range(1, customers + 1)]), shared)
        for depot in dict.fromkeys(vehicle.depot for vehicle in fleet)
    }
    networks = tuple(bases[vehicle.depot].network(vehicle, most) for vehicle in fleet)
    prizes = getattr(problem, "prizes", None)
    return RoutingRules(
        networks=networks,
        prizes=read_only(
            np.full(customers + 1, np.inf) if prizes is None else prizes[: customers + 1]
        ),
        min_routes=int(problem.min_vehicles),
        max_routes=min(most, sum(network.count for network in networks)),
    )


def vehicle_types(problem: Problem) -> Sequence[Any]:
    return getattr(problem, "fleet", None) or [
        SimpleNamespace(
            capacity=problem.capacity, count=None, fixed_cost=0, distance_cost=1, depot=0
        )
    ]


def working_day(problem: Any, vehicle: Any) -> tuple[float, float]:
    """The part of its depot's window that lies within the vehicle's hours."""
    opens, closes = problem.time_windows[vehicle.depot]
    begins, ends = getattr(vehicle, "hours", None) or (opens, closes)
    return max(opens, begins), min(closes, ends)


def customer_count(problem: Problem) -> int:
    depots = {0, *(vehicle.depot for vehicle in vehicle_types(problem))}
    return len(problem.demands) - len(depots)


class _Base:
    """The problem as seen from one depot: what all the vehicles that are based there share.

    The first depot leaves in `shared` whatever holds for all depots and takes a matrix to make.
    """

    def __init__(self, problem: Any, nodes: Ints, shared: dict[str, Floats]) -> None:
        self._shared = shared
        self._problem = problem
        self._nodes = nodes
        self._collected = np.isin(nodes, getattr(problem, "backhauls", ()))
        self._service = np.broadcast_to(problem.service_time, len(problem.demands))[nodes] * 1.0
        self._service[0] = 0
        self._distances = self._arcs("distances")
        self._fleet = vehicle_types(problem)
        self._travel = self._distances
        if (
            getattr(problem, "time_windows", None) is not None
            and getattr(problem, "durations", None) is not None
        ):
            self._travel = self._arcs("durations")

    def network(self, vehicle: Any, most_routes: int) -> Network:
        return Network(
            distances=self._distances,
            distance_cost=float(vehicle.distance_cost),
            fixed_cost=float(vehicle.fixed_cost),
            count=min(vehicle.count or most_routes, most_routes),
            depot=int(self._nodes[0]),
            resources=(
                *self._loads(vehicle),
                *self._length(),
                *self._time(vehicle),
                *self._range(vehicle),
                *self._barred(vehicle),
            ),
        )

    def _arcs(self, name: str) -> Floats:
        """A matrix on this depot's nodes and arcs. The plain problem's is not copied."""
        matrix, nodes, collected = getattr(self._problem, name), self._nodes, self._collected
        is_open = getattr(self._problem, "open_routes", False)
        if len(matrix) == len(nodes) and not is_open and not collected.any():
            return read_only(matrix)
        matrix = np.asarray(matrix, float)
        depot_legs = np.array([matrix[nodes[0], nodes], matrix[nodes, nodes[0]]])
        if is_open:
            depot_legs[HOME] = 0
        depot_legs[OUT, collected] = np.inf
        if name in self._shared:
            return at_depot(self._shared[name], read_only(depot_legs))
        arcs = matrix[: len(nodes), : len(nodes)].copy()
        arcs[np.ix_(collected, ~collected)] = np.inf
        arcs[0], arcs[:, 0] = depot_legs
        return self._shared.setdefault(name, read_only(arcs))

    def _loads(self, vehicle: Any) -> list[Resource]:
        problem, collected = self._problem, self._collected
        loads = [("load", problem.demands, getattr(problem, "pickups", None), vehicle.capacity)]
        for name, demands in getattr(problem, "other_demands", {}).items():
            loads.append((name, demands, None, vehicle.other_capacities[name]))
        allowances = getattr(problem, "load_allowances", {})
        resources: list[Resource] = []
        for name, demands, pickups, capacity in loads:
            allowance = allowances.get(name, 0.0)
            limit = (capacity + allowance) * (1 + RULE_TOLERANCE)
            goods = np.asarray(demands, float)[self._nodes]
            delivered = self._sum(name, goods * ~collected, None, limit)
            taken = goods * collected + (0 if pickups is None else pickups[self._nodes])
            resources.append(delivered)
            if taken.any():
                resources.append(self._sum(f"{name} picked up", taken, None, limit))
            if pickups is not None:  # backhauls alone are never on board beside deliveries
                resources.append(
                    delivered._replace(name=f"peak {name}", raised_to=len(resources) - 1)
                )
        return resources

    def _length(self) -> Iterator[Resource]:
        if (limit := self._problem.max_distance) is not None:
            yield self._sum("length", self._service, self._distances, limit * (1 + RULE_TOLERANCE))

    def _time(self, vehicle: Any) -> Iterator[Resource]:
        problem = self._problem
        if getattr(problem, "time_windows", None) is None:
            return
        travel, windows = self._travel, np.asarray(problem.time_windows, float)[self._nodes]
        windows[0] = working_day(problem, vehicle)
        legs = [*self._longest_legs(travel), *self._service]
        lower, upper = shifted_windows(windows, windows[0, 0], math.fsum(legs))
        if allowance := getattr(problem, "time_allowance", 0.0):
            # Far from the origin, each leg also costs the clock its last digit.
            upper += allowance + len(upper) * np.spacing(np.abs(upper))
        yield Resource("time", read_only(self._service), travel, read_only(lower), read_only(upper))

    def _range(self, vehicle: Any) -> Iterator[Resource]:
        """A vehicle without a range gets one that no route can use up."""
        if any(getattr(each, "max_range", None) for each in self._fleet):
            limit = vehicle.max_range or math.fsum(self._longest_legs(self._distances)) + 1
            nothing = np.zeros(len(self._nodes))
            yield self._sum("range", nothing, self._distances, limit * (1 + RULE_TOLERANCE))

    def _barred(self, vehicle: Any) -> Iterator[Resource]:
        """A count that must stay 0. Closing arcs instead would take a matrix for each type."""
        if any(getattr(each, "may_serve", None) is not None for each in self._fleet):
            barred = np.ones(len(self._nodes))
            barred[slice(None) if vehicle.may_serve is None else [0, *vehicle.may_serve]] = 0
            yield self._sum("barred customers", barred, None, 0.0)

    def _longest_legs(self, travel: Floats) -> Floats:
        """From each node, among the arcs that exist."""
        between, (out, home) = parts(travel)
        key = "longest " + ("distances" if travel is self._distances else "durations")
        if key not in self._shared:
            self._shared[key] = np.array([_longest(row) for row in between[1:, 1:]])
        onward = np.maximum(self._shared[key], np.nan_to_num(home[1:], posinf=0))
        return np.append(_longest(out), onward)

    def _sum(self, name: str, at_node: Floats, on_arc: Floats | None, limit: float) -> Resource:
        lower, upper = np.zeros(len(at_node)), np.full(len(at_node), float(limit))
        return Resource(name, read_only(at_node), on_arc, read_only(lower), read_only(upper))


def _longest(legs: Floats) -> float:
    return float(legs[legs < np.inf].max())


def shifted_windows(windows: Floats, departure: float, most_work: float) -> tuple[Floats, Floats]:
    """Finite opening and closing times from an origin nearby, so that an offset costs no digits.

    No route takes more than `most_work` to drive and to serve.
    """
    opens, closes = windows.T
    busiest = math.ceil(most_work) + 1
    # Leaving any earlier than this would gain nothing, and no route ends after the horizon.
    horizon = opens.max() + busiest
    origin = max(departure, np.floor(min(closes.min(), horizon)) - busiest)
    lower = (opens - origin).clip(min=0)
    return lower, np.minimum(closes - origin, lower.max() + busiest)


def read_only(values: Floats) -> Floats:
    view = np.ascontiguousarray(values, dtype=np.float64).view()
    view.flags.writeable = False
    return view
