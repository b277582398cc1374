"""Routes from a file or from memory, as customers of an instance."""

import os
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, pairwise
from typing import get_args

from vrpmodel import validation
from vrpmodel.errors import ReadingWarning
from vrpmodel.formats import limits
from vrpmodel.formats.remarks import Remarks
from vrpmodel.formats.routes.arcs import MODEL_ORIGIN
from vrpmodel.formats.routes.numbering import check_given_arcs
from vrpmodel.formats.routes.resolving import to_routes
from vrpmodel.formats.routes.shapes import stops_of
from vrpmodel.formats.routes.stops import Numbering, Stops
from vrpmodel.formats.routes.text import parse_stops
from vrpmodel.formats.text.input_file import Source
from vrpmodel.formats.text.paths import FilePath, as_path
from vrpmodel.problem.checking import tours
from vrpmodel.problem.instance import Instance, Routes, require_instance
from vrpmodel.problem.result import Result


@dataclass(frozen=True)
class Solution:
    """Routes as a file gives them, unchecked. Iterating gives the routes.

    Attributes:
        routes: customers 1..n, without the depot. Read without an instance, they keep the
            file's numbering.
        cost: the cost that the file states, or None.
        notes: how the routes were read, where they could be read in more than one way.
        vehicle_types: for each route, the position of its type in the fleet, where the file says.
    """

    routes: Routes
    cost: float | None = None
    notes: list[str] = field(default_factory=list, compare=False)
    _given: Stops | None = field(default=None, compare=False, repr=False)
    vehicle_types: list[int] | None = field(default=None, compare=False, repr=False)

    def __iter__(self) -> Iterator[list[int]]:
        return iter(self.routes)

    def __len__(self) -> int:
        return len(self.routes)


def read_solution(
    path: FilePath, instance: Instance | None = None, *, numbering: Numbering | None = None
) -> Solution:
    """Read routes from a file. With the instance, its stops may be names, ids or node numbers.

    Args:
        path: a .sol, JSON or CSV file, or a program's printout.
        instance: what the routes are for. Without it, they keep the file's numbering.
        numbering: as in `check`.

    Returns:
        The unchecked `routes`, with the `cost` and the `vehicle_types` that the file states.

    Example:
        >>> vrpmodel.write_solution([[1, 2], [3]], "plan.sol")
        >>> vrpmodel.read_solution("plan.sol").routes
        [[1, 2], [3]]
    """
    return read_routes(instance, as_path(path), numbering)


def check(
    instance: Instance,
    routes: object,
    *,
    numbering: Numbering | None = None,
    vehicle_types: Sequence[int] | None = None,
) -> tours.Check:
    """Check routes against every rule of the instance.

    Args:
        instance: what to check them against.
        routes: lists of the customers 1..n, with or without the depot; one sequence with the
            depot between routes; a dict of routes; a pair with the cost; a result; or a file.
            Or else arcs: a list of pairs, a dict from `(i, j)` or `(i, j, vehicle)` to a value
            near 0, 1 or 2, or a solved model that was built or adopted.
        numbering: whether numbers are `positions`, a file's `nodes` counted from 1, a table's `ids`
            or PyVRP's `indices`. By default they are positions, unless only another reading names
            every customer.
        vehicle_types: for each route, the position of its type in `instance.fleet`. By default the
            routes keep those that they come with, or get the cheapest feasible choice.

    Returns:
        The verdict, with the cost and a sentence for each broken rule.

    Example:
        >>> two = vrpmodel.Instance(
        ...     coordinates=[(0, 0), (3, 4), (6, 8)], demands=[0, 4, 5], capacity=10
        ... )
        >>> vrpmodel.check(two, [[1], [2]]).cost
        30.0
        >>> vrpmodel.check(two, {(0, 1): 1.0, (1, 2): 1.0, (2, 0): 1.0, (0, 2): 0.0}).routes
        [[1, 2]]
    """
    require_instance(instance)
    stops = _numbered(routes, instance, numbering)
    if stops.form == "arcs" and vehicle_types is None:
        checked, origin = check_given_arcs(stops, instance), getattr(routes, MODEL_ORIGIN, None)
        return checked if origin is None else origin.as_held(routes, checked)
    if vehicle_types is not None:
        stops = replace(stops, vehicles=None, vehicle_types=None)
    solution = read_routes(instance, stops, warn=True)
    kinds = solution.vehicle_types if vehicle_types is None else vehicle_types
    checked = tours.check(instance, solution.routes, vehicle_types=kinds)
    return replace(checked, notes=solution.notes)


def to_arcs(
    routes: object, instance: Instance | None = None, *, by_vehicle: bool = False
) -> list[tuple[int, ...]]:
    """The arcs that routes drive, to set as the start of a model in gurobipy, PuLP or the like.

    Args:
        routes: in any form that `check` takes.
        instance: needed for routes by name, and where there are several depots. Open routes too
            get their arc back to the depot.
        by_vehicle: whether each arc also has the number of its route, from 0.

    Returns:
        Pairs `(i, j)` or triples `(i, j, k)`, route by route, in the order of driving.

    Example:
        >>> vrpmodel.to_arcs([[1, 2], [3]])
        [(0, 1), (1, 2), (2, 0), (0, 3), (3, 0)]
    """
    solution = read_routes(instance, routes, warn=True)
    depots = [tours.DEPOT] * len(solution)
    if instance is not None and len(instance.depots) > 1:
        checked = tours.check(instance, solution.routes, vehicle_types=solution.vehicle_types)
        depots = [instance.fleet[k].depot for k in checked.vehicle_types] or depots
    elif isinstance(routes, Result) and instance is None:
        return to_arcs(routes, routes.instance, by_vehicle=by_vehicle)
    return [
        (*arc, k) if by_vehicle else arc
        for k, (depot, route) in enumerate(zip(depots, solution, strict=True))
        for arc in pairwise([depot, *route, depot])
    ]


def read_routes(
    instance: Instance | None,
    given: object,
    numbering: Numbering | None = None,
    *,
    warn: bool = False,
) -> Solution:
    """Routes in any form. `warn` is for callers whose answer may hide the notes."""
    if instance is not None:
        require_instance(instance)
    stops = _numbered(given, instance, numbering)
    routes, notes, kinds = to_routes(stops, instance)
    # Positions in memory are the documented form, so taking them as such is no assumption.
    is_plain = _are_positions(stops, routes) and not (stops.file or any(stops.vehicles or ()))
    if warn and stops.form != "arcs" and not is_plain:
        for note in notes:
            warnings.warn(note, ReadingWarning, stacklevel=3)
    if instance is not None:
        stops = Stops([list(route) for route in routes], "routes", "positions", stops.cost, notes)
        stops = replace(stops, vehicle_types=kinds)
    return Solution(routes, stops.cost, notes, stops, kinds)


def _numbered(given: object, instance: Instance | None, numbering: Numbering | None) -> Stops:
    stops = given_stops(given)
    if isinstance(given, Result | tours.Check):
        same_fleet = given.instance and instance and given.instance.fleet == instance.fleet
        stops = replace(stops, vehicle_types=(given.vehicle_types or None) if same_fleet else None)
    if numbering is None:
        return stops
    validation.choice(numbering, "numbering", get_args(Numbering))
    return replace(stops, numbering=numbering)


def given_stops(given: object) -> Stops:
    """The stops in a file or in memory, which can be read before the instance is known."""
    if isinstance(given, Solution) and given._given is not None:
        routes, _, kinds = to_routes(given._given, None)
        unchanged = (routes, kinds) == (given.routes, given.vehicle_types)
        return given._given if unchanged else stops_of(given)
    if not isinstance(given, str | os.PathLike):
        return stops_of(given)
    # A name in a wrongly guessed encoding matches no customer, so the guess needs no remark.
    source = Source(given, limits.MAX_SOLUTION_FILE, Remarks())
    with source.open_text() as stream:
        return replace(parse_stops(stream.read(), source.name), is_saved=True)


def _are_positions(stops: Stops, routes: Routes) -> bool:
    return not stops.notes and [stop for stop in stops.flat if stop] == list(chain(*routes))
