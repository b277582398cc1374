"""Routes in the shapes that programs hold them in: lists, arrays, dicts, pairs and results."""

import math
import re
from collections.abc import Iterable, Mapping, Set
from dataclasses import replace
from itertools import dropwhile
from numbers import Integral, Number
from typing import Any

from vrpmodel.errors import InputError
from vrpmodel.formats.routes import arcs
from vrpmodel.formats.routes.resolving import to_routes
from vrpmodel.formats.routes.stops import NodeLabel, Stops, vehicle_label
from vrpmodel.formats.routes.table import table_stops
from vrpmodel.problem.checking.tours import DEPOT, Check
from vrpmodel.problem.instance import Routes
from vrpmodel.problem.result import Result

_ROUTE_KEYS = ("stops", "customers", "visits", "nodes", "route", "tour", "path", "sequence")
_SOLUTION_KEYS = ("routes", "tours", "solution", "actions", "route", "tour")
_MOST_WRAPPERS = 8
_VEHICLE_KEY = re.compile(r"(vehicle|truck)[ _]?(type|name|label|id|index|number|no)?s?|type|name")
_FORM_OF_ARCS = "Give arcs as one list of pairs, or as a dict like {(0, 1): 1, (1, 0): 1}."


def as_routes(given: object) -> Routes:
    """Plain lists of customers, from any shape whose stops are positions, with 0 for the depot."""
    return to_routes(stops_of(given), None).routes


def stops_of(given: Any) -> Stops:
    if isinstance(given, Result | Check):
        return Stops([list(route) for route in given.routes], numbering="positions")
    if hasattr(given, "component_objects"):
        return replace(arcs.driven_arcs(arcs.model_values(given)), numbering="positions")
    if isinstance(given, Set) and all(isinstance(arc, tuple) for arc in given):
        given = dict.fromkeys(given, 1)
    wrappers = []
    for _ in range(_MOST_WRAPPERS):
        if isinstance(given, Stops):
            return given
        if arcs.is_arc_values(given):
            return arcs.driven_arcs(given)
        if hasattr(given, "to_csv") and (table := table_stops(given.to_csv(), "the table")):
            return table
        given = _plain(given)
        if (inner := _unwrapped(given)) is given:
            break
        wrappers.append(given)
        given = inner
    items = _in_order(given)
    if items and not any(map(_is_collection, items)):
        return _with_vehicles(Stops([_stops(items, padded=True)], "sequence"), wrappers, [])
    rows = [_in_order(_entry(item, _ROUTE_KEYS)) for item in items]
    padded = len({len(row) for row in rows}) == 1 and len(rows[0]) > 1
    stops = Stops([_stops(row, padded=padded) for row in rows])
    if _has_activities(rows):
        stops = replace(stops, numbering="positions")
    elif (chained := arcs.as_arcs_if_chained(stops)) is not stops:
        return chained
    return _with_vehicles(stops, wrappers, items)


def _with_vehicles(stops: Stops, wrappers: list[Any], routes: list[Any]) -> Stops:
    """Add the vehicles from lists beside the routes, from a dict's keys, or from each route."""
    stated: dict[str, list[Any]] = {}
    for wrapper in wrappers:
        if isinstance(wrapper, Mapping) and _entry(wrapper, _SOLUTION_KEYS) is wrapper:
            stated["keys"] = list(wrapper)
        else:
            fields = _vehicle_fields(wrapper).items()
            stated |= {key: value for key, value in fields if isinstance(value, list) and value}
    within = [_vehicle_fields(route) for route in routes]
    for key in dict.fromkeys(key for fields in within for key in fields):
        stated[key] = [fields.get(key) for fields in within]
    labels = []
    for key, values in stated.items():
        if len(values) != len(stops.lists) or any(map(_is_collection, values)):
            note = f'"{key}" is not used: it does not have one vehicle for each list of stops.'
            stops = replace(stops, notes=[*stops.notes, note])
        elif "type" in key and all(type(value) is int for value in values):
            stops = replace(stops, vehicle_types=values)
        else:
            labels.append(map(vehicle_label, values))
    joined = [", ".join(filter(None, own)) for own in zip(*labels, strict=True)]
    return replace(stops, vehicles=joined or None)


def _vehicle_fields(given: Any) -> dict[str, Any]:
    if isinstance(given, Mapping):
        fields = {str(key).lower(): value for key, value in given.items()}
    else:
        keys = ("vehicle_types", "vehicle_type", "vehicle")
        fields = {key: getattr(given, key) for key in keys if hasattr(given, key)}
    return {
        key: _plain(value() if callable(value) else list(value) if type(value) is tuple else value)
        for key, value in fields.items()
        if _VEHICLE_KEY.fullmatch(key)
    }


def _plain(given: Any) -> Any:
    """Arrays and tensors as lists, and an iterator as a list that can be looked at twice."""
    if hasattr(given, "to_numpy"):
        if any(isinstance(title, str) for title in getattr(given, "columns", ())):
            raise InputError("A table of routes needs columns like route, stop and customer.")
        given = given.to_numpy()
    if hasattr(given, "tolist"):
        return given.tolist()
    if hasattr(given, "__array__"):
        return given.__array__().tolist()
    return list(given) if hasattr(given, "__next__") else given


def _unwrapped(given: Any) -> Any:
    """The routes inside a result, a dict or a pair with their cost; otherwise `given` itself."""
    for attribute in ("routes", "best"):
        if hasattr(given, attribute):
            inner = getattr(given, attribute)
            return inner() if callable(inner) else inner
    if isinstance(given, Mapping):
        inner = _entry(given, _SOLUTION_KEYS)
        return _by_vehicle(given) if inner is given else inner
    if isinstance(given, list | tuple) and len(given) in (2, 3):
        parts = [part for part in given if not _is_figure(part)]
        if len(parts) == 1 and _is_collection(parts[0]):
            return parts[0]
    return given


def _is_figure(part: Any) -> bool:
    """A cost or a running time, which may be an array without dimensions."""
    return isinstance(part, Number) or getattr(part, "ndim", None) == 0


def _by_vehicle(given: Mapping[Any, Any]) -> list[Any]:
    routes = [_plain(route) for route in given.values()]
    if routes and not any(map(_is_collection, routes)):
        raise InputError(f"A dict of routes has a list of stops for each key, not {given!r:.60}.")
    followers = [route for key, route in zip(given, routes, strict=True) if key != DEPOT]
    if DEPOT in given and [DEPOT] in followers and set(given) == set(stops_of(routes).flat):
        raise InputError(f"These are each node's successors, not routes. {_FORM_OF_ARCS}")
    return routes


def _entry(given: Any, keys: tuple[str, ...]) -> Any:
    if not isinstance(given, Mapping):
        return given
    entries = {str(key).lower(): value for key, value in given.items()}
    return next((entries[key] for key in keys if _is_collection(entries.get(key))), given)


def _is_collection(item: Any) -> bool:
    if isinstance(item, str | bytes) or getattr(item, "ndim", 1) == 0:
        return False
    return isinstance(item, Iterable) or hasattr(item, "tolist") or hasattr(item, "routes")


def _in_order(items: Any) -> list[Any]:
    items = _plain(items)
    if isinstance(items, str | bytes | Mapping | Set) or not isinstance(items, Iterable):
        raise InputError(
            f"Routes are lists of customer numbers, like [[1, 2], [3]], not {items!r:.60}."
        )
    return list(items)


def _stops(row: list[Any], *, padded: bool) -> list[NodeLabel]:
    row = [_plain(stop) for stop in row]
    if padded:
        row = list(dropwhile(_is_padding, reversed(row)))[::-1]
    return [_stop(stop) for stop in row]


def _is_padding(stop: object) -> bool:
    return stop is None or stop == -1 or (isinstance(stop, float) and math.isnan(stop))


def _has_activities(rows: list[list[Any]]) -> bool:
    return any(hasattr(stop, "is_client") for row in rows for stop in row)


def _stop(stop: Any) -> NodeLabel:
    if isinstance(stop, str):
        return stop
    if hasattr(stop, "is_client"):  # PyVRP counts clients from 0, apart from depots
        return int(stop.idx) + 1 if stop.is_client() else DEPOT
    if isinstance(stop, tuple | list) and len(stop) == 2:
        raise InputError(
            f"A stop is a customer's number, not the pair {stop!r:.60}. {_FORM_OF_ARCS}"
        )
    whole = isinstance(stop, Integral) or (isinstance(stop, float) and stop.is_integer())
    if isinstance(stop, bool) or not whole:
        raise InputError(f"A stop is a customer's number or name, not {stop!r:.60}.")
    return int(stop)
