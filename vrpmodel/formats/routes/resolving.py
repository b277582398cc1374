"""Turns stops as they were given into routes of customers, with their vehicles where known."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from vrpmodel.errors import InputError
from vrpmodel.formats.routes.numbering import check_given_arcs, node_lists
from vrpmodel.formats.routes.stops import Stops, split_at_depots
from vrpmodel.formats.routes.vehicles import Options, by_route_number, stated_options
from vrpmodel.problem.checking.tours import DEPOT, Check, check_among
from vrpmodel.problem.instance import Instance, Routes


class Resolved(NamedTuple):
    """Customers 1..n without the depots, and a note on each choice that was made."""

    routes: Routes
    notes: list[str]
    vehicle_types: list[int] | None = None


def to_routes(stops: Stops, instance: Instance | None) -> Resolved:
    if stops.form == "arcs":
        return _along_arcs(stops, instance)
    notes = list(stops.notes)
    lists = node_lists(stops, instance, notes)
    if stops.form != "routes" and DEPOT in lists[0]:
        start = lists[0].index(DEPOT) if stops.form == "cycle" else 0
        lists = [lists[0][start:] + lists[0][:start]]
    elif stops.form == "sequence" and instance is not None and _lacks_depot(lists[0], instance):
        raise InputError(
            "One sequence of stops needs the depot between its routes, like [0, 1, 2, 0, 3, 0]. "
            "If it is a single route, put the depot first.",
            stops.file,
        )
    parts = [split_at_depots(row, instance.depots if instance else (DEPOT,)) for row in lists]
    routes = [route for part in parts for route in part]
    origins = [at for at, part in enumerate(parts) for _ in part]
    if instance is None:
        kinds = stops.vehicle_types
        return Resolved(routes, notes, None if kinds is None else [kinds[at] for at in origins])
    if len(instance.fleet) == 1:
        if instance.fleet[0].name:  # there is no choice, but the plan may be for another fleet
            stated_options(replace(stops, vehicle_types=None), instance, notes)
        return Resolved(routes, notes)
    depots: list[int | None] = [None] * len(routes)
    if any(depot in row for row in lists for depot in instance.depots[1:]):
        depots = [depot for row in lists for depot in _depots_left(row, instance, stops.file)]
    plan = _Plan(instance, routes, origins, depots, stops.file)
    return Resolved(routes, notes, _vehicle_types(plan, stops, notes))


@dataclass(frozen=True)
class _Plan:
    """Routes, each with the position of the list that it is from, and the depot beside it."""

    instance: Instance
    routes: Routes
    origins: list[int]
    depots: list[int | None]
    file: str | None

    def options(self, stated: Options | None) -> Options:
        """For each route, those of the types stated for its list that are based at its depot."""
        fleet, options = self.instance.fleet, []
        for number, (origin, depot) in enumerate(zip(self.origins, self.depots, strict=True), 1):
            based = [k for k, kind in enumerate(fleet) if kind.depot == depot]
            named = stated[origin] if stated else []
            both = [k for k in named if k in based]
            if named and based and not both:
                cause = f"route {number} leaves depot {depot}, where its vehicle is not based."
                raise InputError(f"{cause} Correct one of the two.", self.file)
            options.append(both or named or based or list(range(len(fleet))))
        return options

    def checked(self, stated: Options | None) -> Check:
        return check_among(self.instance, self.routes, self.options(stated))


def _vehicle_types(plan: _Plan, stops: Stops, notes: list[str]) -> list[int] | None:
    """None where the plan leaves the choice of vehicles to the tour check."""
    stated = stated_options(stops, plan.instance, notes)
    if stated is None and all(depot is None for depot in plan.depots):
        stated = _in_order_of_lines(plan, stops, notes)
        if stated is None:
            return None
    options = plan.options(stated)
    if all(len(kinds) == 1 for kinds in options):
        return [kind for [kind] in options] or None
    return plan.checked(stated).vehicle_types or None


def _in_order_of_lines(plan: _Plan, stops: Stops, notes: list[str]) -> Options | None:
    """Route k is vehicle k where every vehicle has a line, as PyVRP writes a plan.

    Where none of the lines is empty that may be chance, and `write_solution` writes such a file,
    with no cost, for routes without an instance. So then the stated cost has a say.
    """
    in_order = by_route_number(stops, plan.instance, notes)
    if in_order is None or not all(stops.lists):
        return in_order
    own, cheapest = plan.checked(in_order), plan.checked(None)
    if (own.cost, own.problems) == (cheapest.cost, cheapest.problems) or own.cost is None:
        return None if stops.cost is None else in_order
    line = " ".join(map(str, ["Vehicle types:", *own.vehicle_types]))
    if stops.cost is None or (stops.states_cost(cheapest.cost) and not stops.states_cost(own.cost)):
        notes.append(
            "The routes got the cheapest choice of vehicles. With route k on vehicle k they would "
            f"cost {own.cost:.10g}{'' if own.feasible else ' and break a rule'}. "
            f'If that is meant, add the line "{line}".'
        )
        return None
    notes.append(
        "There is a line for every vehicle, so route k was read as vehicle k. "
        f'For other vehicles, add a line like "{line}".'
    )
    return in_order


def _along_arcs(stops: Stops, instance: Instance | None) -> Resolved:
    if instance is None:
        raise InputError("These are arcs, which are read only with the instance.", stops.file)
    checked = check_given_arcs(stops, instance)
    if checked.subtours or (checked.arcs and not checked.routes):
        raise InputError(f"The arcs form no routes: {'; '.join(checked.problems[:5])}.", stops.file)
    kinds = checked.vehicle_types if len(instance.depots) > 1 else None
    return Resolved(checked.routes, checked.notes, kinds or None)


def _depots_left(row: list[int], instance: Instance, file: str | None) -> list[int | None]:
    """For each route in the list, the depot that stands before or after it."""
    found: list[int | None] = []
    start = 0
    for route in split_at_depots(row, instance.depots):
        start = row.index(route[0], start)
        end = start + len(route)
        beside = row[max(start - 1, 0) : start] + row[end : end + 1]
        if len(set(beside)) > 1 and len(route) == len(row) - 2:
            cause = f"a route leaves depot {row[0]} and ends at depot {row[-1]}."
            raise InputError(f"{cause} Each returns to the one that it left.", file)
        found.append(next(iter(beside), None))
        start = end
    return found


def _lacks_depot(sequence: list[int], instance: Instance) -> bool:
    return len(instance.customers) > 1 and set(sequence).isdisjoint(instance.depots)
