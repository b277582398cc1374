"""What is said about an instance: its size, its rules, its vehicles and its customers."""

import math

from vrpmodel.problem.instance import Instance
from vrpmodel.views.summaries.blocks import Block, Facts, Table, table_of
from vrpmodel.views.text import MISSING, amount, count, rules, vehicle_name
from vrpmodel.views.times import Clock


def instance_blocks(instance: Instance) -> list[Block]:
    """The facts, and a table of the vehicles where a capacity does not describe them."""
    facts = Facts(instance_facts(instance))
    described = {"vehicle costs", "several loads"}.isdisjoint(instance.extra_rules)
    return [facts] if described and len(instance.fleet) == 1 else [facts, fleet_table(instance)]


def instance_facts(instance: Instance) -> dict[str, str]:
    title = f"{instance.name}: " if instance.name else ""
    parts = [count(len(instance.customers), "customer")]
    if len(instance.depots) > 1:
        parts.append(count(len(instance.depots), "depot"))
    parts.append(f"demand {amount(math.fsum(instance.demands))}")
    if instance.pickups is not None:
        parts.append(f"pickups {amount(math.fsum(instance.pickups))}")
    ends = sorted({min(kind.capacity for kind in instance.fleet), instance.capacity})
    parts.append(f"capacity {' to '.join(map(amount, ends))}")
    return {"Instance": title + ", ".join(parts), "Rules": rules(instance)}


def fleet_table(instance: Instance) -> Table:
    fleet = instance.fleet
    columns = {"Vehicle": [vehicle_name(instance, k) for k in range(len(fleet))]}
    if len(instance.depots) > 1:
        columns["Depot"] = [instance.label(kind.depot) for kind in fleet]
    columns["Count"] = ["any" if kind.count is None else str(kind.count) for kind in fleet]
    columns["Capacity"] = [amount(kind.capacity) for kind in fleet]
    for load in instance.other_demands:
        columns[f"Capacity ({load})"] = [amount(kind.other_capacities[load]) for kind in fleet]
    if "vehicle costs" in instance.extra_rules:
        columns["Fixed cost"] = [amount(kind.fixed_cost) for kind in fleet]
        columns["Cost per distance"] = [amount(kind.distance_cost) for kind in fleet]
    return table_of("Vehicles", columns, ["Vehicle", "Depot"])


def column_tables(columns: list[dict[str, str | None]]) -> list[Block]:
    """How each table's columns were read. Titles such as name,x,y,demand need no explaining."""
    if all(c["title"] == c["meaning"] and not c["unit"] for c in columns):
        return []
    tables: dict[str | None, list[list[str]]] = {}
    for column in columns:
        row = [column["title"] or "", column["meaning"] or "not used", column["unit"] or ""]
        tables.setdefault(column["table"], []).append(row)
    headers = ["Column", "Read as", "Unit"]
    return [Table(f"Columns of {table}", headers, rows, headers) for table, rows in tables.items()]


def customer_table(instance: Instance, most: int) -> Table:
    """The depots and the first customers, with whatever the instance knows about them."""
    nodes = [*instance.depots, *instance.customers[:most]]
    depot = "depot {}" if len(instance.depots) > 1 else "depot"
    columns = {"Node": [depot.format(i) if i in instance.depots else str(i) for i in nodes]}
    if instance.names is not None:
        columns["Name"] = [instance.label(i) for i in nodes]
    figures = {}
    if instance.coordinates is not None:
        on_globe = instance.metric in ("geo", "great-circle")
        axes = ("Latitude", "Longitude") if on_globe else "xyz"
        figures = dict(zip(axes, instance.coordinates.T, strict=False))
    figures["Demand"] = instance.demands
    figures |= {f"Demand ({load})": values for load, values in instance.other_demands.items()}
    if instance.pickups is not None:
        figures["Pickup"] = instance.pickups
    if instance.service_times.any() and {"time windows", "service times"} & {*instance.extra_rules}:
        figures["Service"] = instance.service_times
    columns |= {title: [amount(values[i]) for i in nodes] for title, values in figures.items()}
    if instance.time_windows is not None:
        columns["Window"] = list(map(Clock(instance).window, nodes))
    if instance.backhauls:
        columns["Backhaul"] = ["yes" if i in instance.backhauls else "" for i in nodes]
    if (prizes := instance.prizes) is not None:
        columns["Prize"] = [amount(prizes[i]) if prizes[i] < math.inf else MISSING for i in nodes]
    total = len(instance.customers)
    title = "Customers" if total <= most else f"The first {most} of {total:,} customers"
    return table_of(title, columns, ["Name", "Window", "Backhaul"])
