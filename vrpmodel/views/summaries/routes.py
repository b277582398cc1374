"""What is said about routes and their check, on the terminal and in a notebook."""

import math

from vrpmodel.problem.checking.tours import Check
from vrpmodel.problem.instance import Instance
from vrpmodel.views.driving import on_board
from vrpmodel.views.summaries.blocks import Block, Facts, Remarks, Table, table_of
from vrpmodel.views.summaries.instances import instance_blocks
from vrpmodel.views.text import MISSING, amount, cost_is_distance, count, number, vehicle_name
from vrpmodel.views.times import Clock

_MOST_TIMETABLE_ROWS = 200


def check_blocks(checked: Check, instance: Instance | None = None) -> list[Block]:
    verdict = "feasible: the routes keep every rule"
    if not checked.feasible:
        verdict = f"not feasible: {count(len(checked.problems), 'problem')}"
    parts = cost_facts(checked, instance) if instance else {}
    return [
        *(instance_blocks(instance) if instance else []),
        *([route_table(checked, instance)] if checked.routes else []),
        *(timetable_blocks(checked, instance) if instance else []),
        Facts({"Check": verdict, **parts, "Cost": number(checked.cost)}),
        Remarks("Problems", checked.problems),
    ]


def route_table(checked: Check, instance: Instance | None, title: str = "Routes") -> Table:
    routes = checked.routes
    columns = {"Route": [*map(str, range(1, len(routes) + 1)), "total"]}
    stops = [*(_stops(route, instance) for route in routes), ""]
    if not checked.loads:  # a stop that is no customer leaves no figures
        columns |= {key: [MISSING] * len(stops) for key in ("Load", "Distance")} | {"Stops": stops}
        return table_of(title, {key: cells[:-1] for key, cells in columns.items()}, ["Stops"])
    loads, lengths = {"Load": checked.loads}, {"Distance": checked.distances}
    if instance is not None:
        kinds = [instance.fleet[k] for k in checked.vehicle_types]
        if "mixed fleet" in instance.extra_rules:
            columns["Vehicle"] = [*(vehicle_name(instance, k) for k in checked.vehicle_types), ""]
        if len(instance.depots) > 1:
            columns["Depot"] = [*(instance.label(kind.depot) for kind in kinds), ""]
        for load in instance.loads[1:]:
            loads[f"Load ({load.name})"] = [max(on_board(load, route)) for route in routes]
        if "vehicle costs" in instance.extra_rules:
            driven = zip(kinds, checked.distances, strict=True)
            lengths["Cost"] = [k.fixed_cost + k.distance_cost * length for k, length in driven]
    for figures, written in ((loads, amount), (lengths, number)):
        columns |= {key: [*map(written, [*each, math.fsum(each)])] for key, each in figures.items()}
    return table_of(title, columns | {"Stops": stops}, ["Vehicle", "Depot", "Stops"])


def timetable_blocks(checked: Check, instance: Instance) -> list[Block]:
    """One table with a row for each visit, or nothing where there are no time windows."""
    clock = Clock(instance)
    rows = []
    for place, (route, visits) in enumerate(zip(checked.routes, checked.timetable, strict=False)):
        for index, visit in enumerate(visits):
            first, home = index == 0, index > len(route)
            rows.append([
                str(place + 1) if first else "",
                _node_name(instance, visit.node),
                clock.window(visit.node, checked.vehicle_types[place]),
                "" if first else clock.time(visit.arrival),
                clock.duration(visit.wait) if visit.wait else "",
                "" if first or home else clock.time(visit.start),
                "" if home else clock.time(visit.departure),
            ])  # fmt: skip
    title = f"Timetable for {clock.day}" if clock.day else "Timetable"
    if len(rows) > _MOST_TIMETABLE_ROWS:
        title += f": the first {_MOST_TIMETABLE_ROWS} of {len(rows):,} visits (--json has them all)"
    headers = ["Route", "Stop", "Window", "Arrives", "Waits", "Starts", "Leaves"]
    return [Table(title, headers, rows[:_MOST_TIMETABLE_ROWS], ["Stop", "Window"])] if rows else []


def cost_facts(checked: Check, instance: Instance) -> dict[str, str]:
    """The customers left out, and the parts of a cost that is more than the distance."""
    facts = {"Left out": _stops(checked.left_out, instance, ", ")} if checked.left_out else {}
    if checked.cost is None or cost_is_distance(instance):
        return facts
    facts["Distance"] = number(checked.distance)
    kinds = [instance.fleet[k] for k in checked.vehicle_types]
    if any(kind.distance_cost != 1 for kind in instance.fleet):
        driven = zip(kinds, checked.distances, strict=True)
        facts["Driving cost"] = number(math.fsum(k.distance_cost * length for k, length in driven))
    if any(kind.fixed_cost for kind in instance.fleet):
        facts["Fixed costs"] = number(math.fsum(kind.fixed_cost for kind in kinds))
    if instance.prizes is not None:
        facts["Lost prizes"] = number(math.fsum(instance.prizes[checked.left_out]))
    return facts


def _node_name(instance: Instance, node: int) -> str:
    if instance.names is not None or node in instance.customers:
        return instance.label(node)
    return f"depot {node}" if len(instance.depots) > 1 else "depot"


def _stops(route: list[int], instance: Instance | None, between: str = " > ") -> str:
    if instance is None or instance.names is None:
        return " ".join(map(str, route))
    return between.join(
        instance.label(stop) if stop in instance.customers else str(stop) for stop in route
    )
