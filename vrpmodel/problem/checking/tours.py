"""The tour check. It shares no code with the models or the heuristics, so it can judge them."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from itertools import pairwise
from typing import Any

import networkx as nx
import numpy as np

from vrpmodel.errors import InputError
from vrpmodel.problem.checking.assignment import cheapest_vehicles
from vrpmodel.problem.checking.route_rules import CHECKED_RULES, Trip
from vrpmodel.problem.checking.timetable import Visit, timetable
from vrpmodel.problem.display import Displayable
from vrpmodel.problem.instance import Instance, Routes, refuse_other_rules, require_instance
from vrpmodel.validation import is_listed

DEPOT = 0
Arc = tuple[int, int]


@dataclass(frozen=True)
class Check(Displayable):
    """What the tour check found.

    Attributes:
        cost: Each route's distance at its vehicle's rate, plus fixed costs, plus lost prizes. It is
            None where a stop is not a customer or a road is missing.
        problems: One sentence for each broken rule.
        routes: The routes that were checked, without empty ones.
        loads: The most that each route has on board.
        distances: Each route's distance, without service time.
        subtours: The nodes of each cycle that never meets a depot.
        distance: The total distance, or None where `cost` is.
        vehicle_types: For each route, the position of its vehicle type in the instance's fleet.
        left_out: The optional customers that no route serves.
        timetable: Each route's visits, where the instance has time windows.
        notes: How the routes were read, where they could be read in more than one way.
        arcs: The arcs that were given in place of routes, also where they form none.
        instance: What the routes were checked against.

    Example:
        >>> checked = vrpmodel.check(vrpmodel.example(), [[1, 5, 10], [9]])
        >>> checked.feasible, checked.problems[0]
        (False, 'customer 2 is missed')
    """

    cost: float | None
    problems: list[str]
    routes: Routes
    loads: list[float]
    distances: list[float]
    subtours: Routes
    notes: list[str] = field(default_factory=list)
    distance: float | None = None
    vehicle_types: list[int] = field(default_factory=list)
    left_out: list[int] = field(default_factory=list)
    timetable: list[list[Visit]] = field(default_factory=list)
    arcs: list[Arc] = field(default_factory=list, repr=False, compare=False)
    instance: Instance | None = field(default=None, repr=False, compare=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """An older pickle has only the fields of a plain instance."""
        plain = Check(None, [], [], [], [], [], [], state["cost"], [0] * len(state["routes"]))
        vars(self).update(vars(plain) | state)

    @property
    def feasible(self) -> bool:
        """Whether the routes keep every rule."""
        return not self.problems

    def waiting_until(self, starts: Mapping[int, float]) -> "Check":
        """With a timetable in which no customer is served before its time in `starts`."""
        if self.instance is None or not self.timetable or not self.feasible:
            return self
        timed = [
            timetable(self.instance, route, self.instance.fleet[kind], starts)
            for route, kind in zip(self.routes, self.vehicle_types, strict=True)
        ]
        return replace(self, timetable=[visits for visits, _ in timed])

    def to_dict(self) -> dict[str, Any]:
        """The verdict, under the keys of `vrpmodel check --json`."""
        verdict = {"feasible": self.feasible, "cost": self.cost, "problems": list(self.problems)}
        return verdict | self.plan_details()

    def plan_details(self) -> dict[str, Any]:
        """What the JSON of a check and of a result both say about the routes."""
        return {
            "distance": self.distance,
            "vehicle_types": list(self.vehicle_types),
            "left_out": list(self.left_out),
            "timetable": [[asdict(v) | {"wait": v.wait} for v in each] for each in self.timetable],
        }


def check(
    instance: Instance,
    routes: Iterable[Iterable[int]],
    *,
    vehicle_types: Sequence[int] | None = None,
) -> Check:
    """Check routes (customers 1..n, without the depot) against every rule of the instance.

    Args:
        vehicle_types: For each route, the position of its type in `instance.fleet`. By default the
            routes get the cheapest feasible choice of vehicles.
    """
    require_instance(instance)
    listed = [[int(stop) for stop in route] for route in routes]
    every_type = range(len(instance.fleet))
    options: list[Sequence[int]] = [every_type] * len(listed)
    if vehicle_types is not None:
        kinds = list(vehicle_types) if is_listed(vehicle_types) else None
        if kinds is None or len(kinds) != len(listed) or not all(k in every_type for k in kinds):
            raise InputError(
                f"vehicle_types needs a number from 0 to {every_type[-1]} for each of the "
                f"{len(listed)} routes, not {vehicle_types!r:.60}."
            )
        options = [[int(k)] for k in kinds]
    return check_among(instance, listed, options)


def check_among(instance: Instance, routes: Routes, options: Sequence[Sequence[int]]) -> Check:
    """Check routes on the cheapest feasible choice out of each one's options of vehicle types."""
    driven = [(route, kinds) for route, kinds in zip(routes, options, strict=True) if route]
    return _judge(instance, driven, subtours=[])


def check_arcs(instance: Instance, arcs: Iterable[Arc]) -> Check:
    """Check the directed arcs that a model's solution drives, which need not form routes.

    An open route may have its arc back to the depot, which costs nothing, or may simply end.
    """
    given = list(arcs)
    graph = nx.MultiDiGraph(given)
    if instance.open_routes:
        _close_open_ends(graph, instance.depots)
    return replace(_judge_arcs(instance, graph), arcs=given, instance=instance)


def _close_open_ends(graph: nx.MultiDiGraph, depots: Sequence[int]) -> None:
    ends = [node for node, onward in graph.out_degree if not onward and node not in depots]
    for end in ends:
        if len(starts := nx.ancestors(graph, end).intersection(depots)) == 1:
            graph.add_edge(end, *starts)


def _based_at(instance: Instance, depot: int) -> list[int]:
    return [k for k, kind in enumerate(instance.fleet) if kind.depot == depot]


def _judge_arcs(instance: Instance, graph: nx.MultiDiGraph) -> Check:
    unbalanced = [
        f"node {node} has {graph.in_degree(node)} arcs in and {graph.out_degree(node)} out"
        for node in sorted(graph)
        if graph.in_degree(node) != graph.out_degree(node)
    ]
    if unbalanced:
        return Check(None, unbalanced, [], [], [], [])
    driven: list[tuple[list[int], Sequence[int]]] = []
    subtours: Routes = []
    for nodes in sorted(nx.weakly_connected_components(graph), key=min):
        depots = sorted(nodes.intersection(instance.depots))
        source = min(depots or nodes)
        walk = [tail for tail, _ in nx.eulerian_circuit(graph.subgraph(nodes), source=source)]
        if not depots:
            subtours.append(walk)
            continue
        kinds = _based_at(instance, source)
        if len(depots) > 1 or not kinds:
            fault = f"a route leaves depot {source} " + (
                "and ends at another" if kinds else "without a vehicle that is based there"
            )
            return Check(None, [fault], [], [], [], [])
        for node in walk:
            if node == source:
                driven.append(([], kinds))
            else:
                driven[-1][0].append(node)
    return _judge(
        instance, sorted((each for each in driven if each[0]), key=lambda e: e[0]), subtours
    )


def _judge(
    instance: Instance, driven: list[tuple[list[int], Sequence[int]]], subtours: Routes
) -> Check:
    """`driven` has each route with the vehicle types that may drive it."""
    refuse_other_rules(instance, CHECKED_RULES, "The tour check")
    routes = [route for route, _ in driven]
    stops = {stop for route in routes + subtours for stop in route}
    strangers = sorted(stops.difference(instance.customers))
    graph = nx.MultiDiGraph()
    graph.add_nodes_from(instance.customers)
    for cycle in [[DEPOT, *route] for route in routes] + subtours:
        nx.add_cycle(graph, cycle)
    prizes = np.full(len(instance.demands), np.inf) if instance.prizes is None else instance.prizes
    left_out = [i for i in instance.customers if i not in stops and prizes[i] < math.inf]
    problems = [
        *(_not_a_customer(instance, stop) for stop in strangers),
        *_visit_problems(instance, graph, set(left_out)),
        *(f"subtour {'-'.join(map(str, cycle))} never meets the depot" for cycle in subtours),
        *_fleet_problems(instance, len(routes)),
    ]
    if strangers:
        return Check(None, problems, routes, [], [], subtours, instance=instance)
    chosen, trips = cheapest_vehicles(instance, driven)
    problems += _count_problems(instance, chosen)
    problems += [f"route {n} {fault}" for n, trip in enumerate(trips, 1) for fault in trip.faults]
    stray = [instance.distances[arc] for c in subtours for arc in pairwise([*c, c[0]])]
    distance = math.fsum([*stray, *(leg for trip in trips for leg in trip.legs)])
    cost = math.fsum([*stray, *_charges(instance, trips, chosen), *prizes[left_out]])
    on_roads = distance < math.inf
    return Check(
        cost=cost if on_roads else None,
        problems=problems,
        routes=routes,
        loads=[trip.load for trip in trips],
        distances=[math.fsum(trip.legs) for trip in trips],
        subtours=subtours,
        distance=distance if on_roads else None,
        vehicle_types=chosen,
        left_out=left_out,
        timetable=[] if instance.time_windows is None else [trip.visits for trip in trips],
        instance=instance,
    )


def _charges(instance: Instance, trips: list[Trip], chosen: list[int]) -> Iterator[float]:
    """Leg by leg, so that the total does not depend on how the legs fall into routes."""
    for trip, k in zip(trips, chosen, strict=True):
        yield instance.fleet[k].fixed_cost
        yield from (instance.fleet[k].distance_cost * leg for leg in trip.legs)


def _not_a_customer(instance: Instance, stop: int) -> str:
    if stop in instance.depots:
        return (
            f"{stop} is {'the' if len(instance.depots) == 1 else 'a'} depot, which routes leave out"
        )
    return f"{stop} is not a customer: they are numbered 1 to {len(instance.customers)}"


def _visit_problems(
    instance: Instance, graph: nx.MultiDiGraph, left_out: set[int]
) -> Iterator[str]:
    for customer, visits in graph.in_degree(instance.customers):
        if visits != 1 and customer not in left_out:
            how = "is missed" if visits == 0 else f"is repeated: visited {visits} times"
            yield f"{instance.describe(customer)} {how}"


def _fleet_problems(instance: Instance, used: int) -> Iterator[str]:
    if instance.vehicles is not None and used > instance.vehicles:
        yield f"too many routes: {used}, with a fleet of {instance.fleet_rule}"
    if used < instance.min_vehicles:
        yield f"too few routes: {used}, with a fleet of {instance.fleet_rule}"


def _count_problems(instance: Instance, chosen: list[int]) -> Iterator[str]:
    for k, used in sorted(Counter(chosen).items() if len(instance.fleet) > 1 else []):
        kind = instance.fleet[k]
        if used > (kind.count or used):
            name = f" ({kind.name})" if kind.name else ""
            yield f"too many routes for vehicle type {k}{name}: {used}, with {kind.count} of them"
