"""Writes routes as a .sol file, JSON or CSV."""

import csv
import io
import json
from collections.abc import Iterator
from itertools import accumulate, pairwise, repeat
from typing import Any

from vrpmodel.errors import InputError
from vrpmodel.formats.routes.reader import read_routes
from vrpmodel.formats.text import atomic
from vrpmodel.formats.text.cells import as_text_cell
from vrpmodel.formats.text.numerals import plain
from vrpmodel.formats.text.paths import FilePath, as_path
from vrpmodel.formats.vrplib.vehicles import written_types
from vrpmodel.problem.checking.timetable import time_label
from vrpmodel.problem.checking.tours import Check, check
from vrpmodel.problem.instance import Instance, Routes
from vrpmodel.problem.result import FORMAT_VERSION, Result
from vrpmodel.rules import registry

_TIMES = ("arrival", "start", "departure")


def write_solution(routes: object, path: FilePath, instance: Instance | None = None) -> None:
    """Save a result or routes in the form that the suffix names: .sol, .json or .csv.

    Routes are checked against `instance`, or a result's own, and refused if they break a rule.
    Routes without an instance are written as they are, with no cost.

    Args:
        routes: a result, or routes in any form that `check` takes.
        path: the file, which is replaced.
        instance: what the routes are for.

    Example:
        >>> vrpmodel.write_solution([[1, 2], [3]], "plan.sol")
        >>> len(vrpmodel.read_solution("plan.sol"))
        2
    """
    require_solution_path(path)
    suffix = as_path(path).suffix.lower()
    result = routes if isinstance(routes, Result) else None
    if result is not None:
        instance = instance or result.instance
    solution = read_routes(instance, routes, warn=True)
    driven = solution.routes
    kinds = solution.vehicle_types
    checked = None if instance is None else check(instance, driven, vehicle_types=kinds)
    if result is not None and result.named_starts and result.instance == instance:
        checked = result.checked  # with the model's own timetable
    unsolved = result is not None and result.cost is None
    if unsolved or not (driven or (checked and checked.feasible)):
        # A result's JSON has something to say even without routes: its status and the reason.
        if not (result and suffix == ".json"):
            raise InputError("there are no routes to write.", path)
    elif checked and not checked.feasible:
        problems = "; ".join(checked.problems[:5])
        raise InputError(f"the routes break a rule and were not written: {problems}.", path)
    if suffix == ".json":
        fields = result.to_dict() if result else _fields(driven, checked)
        text = json.dumps(fields, indent=2, ensure_ascii=False) + "\n"
    elif suffix == ".csv":
        text = _as_csv(driven, checked)
    else:
        text = _as_sol(driven, checked)
    atomic.write_text(path, text)


def require_solution_path(path: FilePath) -> None:
    """Raise now, before a solve, if routes could not be written to `path`."""
    if as_path(path).suffix.lower() not in (".sol", ".json", ".csv"):
        raise InputError("routes are written as .sol, .json or .csv. End the name so.", path)
    atomic.require_writable(path)


def _as_sol(routes: Routes, checked: Check | None) -> str:
    """A plan that serves nobody has one empty route."""
    footer: list[str] = []
    if checked and checked.instance and checked.cost is not None:
        if routes and len(checked.instance.fleet) > 1:
            routes, footer = _by_vehicle(checked.instance, checked)
        footer.append(f"Cost {plain(checked.cost)}")
    lines = [" ".join(map(str, [f"Route #{k}:", *r])) for k, r in enumerate(routes or [[]], 1)]
    return "".join(f"{line}\n" for line in [*lines, *footer])


def _by_vehicle(instance: Instance, checked: Check) -> tuple[Routes, list[str]]:
    """The routes as PyVRP reads them, and the lines that give the plan back.

    To PyVRP route k is on vehicle k of the VRPLIB file, and all depots count before the customers.
    """
    kinds, shift = written_types(instance), len(instance.depots) - 1
    routes: Routes = [[] for _ in kinds]
    order = []
    for route, kind in zip(checked.routes, checked.vehicle_types, strict=True):
        free = routes.index([], kinds.index(kind))
        routes[free] = [stop + shift for stop in route]
        order.append(free + 1)
    footer = [" ".join(map(str, ["Vehicle types:", *kinds]))]
    if order != sorted(order):
        footer.append(" ".join(map(str, ["Order:", *order])))
    if shift:
        footer.append(f"Further depots: {shift}")
    return routes, footer


def _fields(routes: Routes, checked: Check | None) -> dict[str, Any]:
    fields = {"format_version": FORMAT_VERSION, "cost": checked and checked.cost, "routes": routes}
    if checked is None or (instance := checked.instance) is None:
        return fields
    return fields | {
        "instance": instance.name,
        "names": instance.names,
        "fleet": {"min": instance.min_vehicles, "max": instance.vehicles},
        "rounding": instance.rounding,
        **checked.plan_details(),
    }


def _as_csv(routes: Routes, checked: Check | None) -> str:
    visits = [
        {"route": number, "stop": stop, "customer": customer}
        for number, route in enumerate(routes, 1)
        for stop, customer in enumerate(route, 1)
    ]
    details = _details(checked.instance, checked) if checked and checked.instance else repeat({})
    rows = [visit | detail for visit, detail in zip(visits, details, strict=False)]
    stream = io.StringIO()
    writer = csv.DictWriter(stream, rows[0] if rows else ["route", "stop", "customer"])
    writer.writeheader()
    writer.writerows(rows)
    text = stream.getvalue()
    return text if text.isascii() else "\ufeff" + text  # the mark tells Excel that it is UTF-8


def _details(instance: Instance, checked: Check) -> Iterator[dict[str, Any]]:
    """Each stop's name and demand, the totals up to and including it, its vehicle and its times."""
    of_nodes = registry.fields("node").values()
    amounts = [f for f in of_nodes if f.kind == "amount" and f.is_set(instance)]
    for number, (route, k) in enumerate(zip(checked.routes, checked.vehicle_types, strict=True)):
        vehicle = instance.fleet[k]
        legs = [instance.distances[leg] for leg in pairwise([vehicle.depot, *route])]
        figures = {
            "demand": instance.demands[route].tolist(),
            "load": list(accumulate(instance.demands[route])),
            "distance": list(accumulate(legs)),
        }
        figures |= {f.title.lower(): getattr(instance, f.name)[route].tolist() for f in amounts}
        for stop, customer in enumerate(route):
            row: dict[str, Any] = {"name": as_text_cell(instance.label(customer))}
            row |= {title: f"{values[stop]:.12g}" for title, values in figures.items()}
            if len(instance.fleet) > 1:
                row |= {"vehicle_type": k, "vehicle_name": as_text_cell(vehicle.name)}
            if len(instance.depots) > 1:
                row["depot"] = as_text_cell(instance.label(vehicle.depot))
            if checked.timetable:
                visit = checked.timetable[number][stop + 1]
                row |= {when: time_label(instance, getattr(visit, when)) for when in _TIMES}
            yield row
