"""What is said about an instance: its size, its rules, its vehicles and its customers."""

import math
from typing import Any

from vrpmodel.problem.instance import Instance
from vrpmodel.rules import registry
from vrpmodel.rules.declaration import Field
from vrpmodel.views.summaries.blocks import Block, Facts, Table, table_of
from vrpmodel.views.text import MISSING, amount, count, rules, vehicle_name
from vrpmodel.views.times import Clock

_MOST_LISTED = 5
_COLUMN_ORDER = {"amount": 0, "duration": 1, "time": 2, "set": 3}  # and then any other kind


def instance_blocks(instance: Instance) -> list[Block]:
    """The facts, and a table of the vehicles where a capacity does not describe them."""
    facts = Facts(instance_facts(instance))
    described = not _vehicle_terms(instance) and not instance.other_demands
    return [facts] if described and len(instance.fleet) == 1 else [facts, fleet_table(instance)]


def instance_facts(instance: Instance) -> dict[str, str]:
    title = f"{instance.name}: " if instance.name else ""
    parts = [count(len(instance.customers), "customer")]
    if len(instance.depots) > 1:
        parts.append(count(len(instance.depots), "depot"))
    parts.append(f"demand {amount(math.fsum(instance.demands))}")
    for name, field in registry.fields("node").items():
        if field.kind == "amount" and field.is_set(instance):
            parts.append(f"{name} {amount(math.fsum(getattr(instance, name)))}")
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
    for field in _vehicle_terms(instance):
        columns[field.title] = [_term(instance, field, getattr(k, field.name)) for k in fleet]
    words = [field.title for field in _vehicle_terms(instance) if field.kind in ("time", "set")]
    return table_of("Vehicles", columns, ["Vehicle", "Depot", *words])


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
    columns |= {title: [amount(values[i]) for i in nodes] for title, values in figures.items()}
    words = ["Name"]
    fields = [*registry.fields("load").values(), *registry.fields("node").values()]
    for field in sorted(fields, key=lambda field: _COLUMN_ORDER.get(field.kind, math.inf)):
        for title, values in _node_columns(instance, field).items():
            columns[title] = [_cell(instance, field, values, i) for i in nodes]
            words += [title] if field.kind in ("time", "set") else []
    total = len(instance.customers)
    title = "Customers" if total <= most else f"The first {most} of {total:,} customers"
    return table_of(title, columns, words)


def _vehicle_terms(instance: Instance) -> list[Field]:
    rules = (rule for rule in registry.RULES if rule.name in instance.extra_rules)
    return [field for rule in rules for field in rule.fields if field.per == "vehicle"]


def _term(instance: Instance, field: Field, value: Any) -> str:
    if value is None:
        return "all" if field.kind == "set" else "any"
    if field.kind == "set":
        more = f" and {len(value) - _MOST_LISTED:,} more" if len(value) > _MOST_LISTED else ""
        return ", ".join(map(instance.label, value[:_MOST_LISTED])) + more or "nobody"
    return Clock(instance).span(*value) if field.kind == "time" else amount(value)


def _node_columns(instance: Instance, field: Field) -> dict[str, Any]:
    values = getattr(instance, field.name)
    if field.per == "load":
        return {f"{field.title} ({load})": amounts for load, amounts in values.items()}
    if field.name == "service_time":  # one number for all is told among the rules
        counts = instance.time_windows is not None or "service times" in instance.extra_rules
        return {field.title: instance.service_times} if counts and field.is_set(instance) else {}
    return {field.title or field.name: values} if field.is_set(instance) else {}


def _cell(instance: Instance, field: Field, values: Any, node: int) -> str:
    if field.kind == "set":
        return "yes" if node in values else ""
    if field.kind == "time":
        return Clock(instance).window(node)
    return amount(values[node]) if values[node] < math.inf else MISSING
