"""Settles an instance's vehicles between what its file says and what the user gives."""

from dataclasses import asdict

from vrpmodel.errors import InputError
from vrpmodel.formats.draft import Draft
from vrpmodel.formats.request import Request
from vrpmodel.formats.tables.rules.skills import restrict
from vrpmodel.formats.tables.vehicles import Vehicles, merged
from vrpmodel.formats.text.cells import name_key, quoted
from vrpmodel.problem.fleet import Fleet, types_for
from vrpmodel.validation import is_listed


def settle_fleet(draft: Draft, request: Request, table: Vehicles | None) -> None:
    """Leave the draft with capacities for every type, and with vehicles at every further depot."""
    capacity = request.capacity
    if table is not None:
        _use_table(draft, table, request)
    elif request.fleet is not None:
        _use_types(draft, request.fleet)
    elif is_listed(capacity):
        if draft.further_depots:
            raise InputError(
                "a list of capacities does not say which depot has which. Use a fleet."
            )
        _use_types(draft, types_for(capacity))
        capacity = None
    elif "vehicles" in request.rules and len(draft.fleet) == 1:
        draft.fleet[0].pop("count", None)
    draft.fleet = draft.fleet or [{"depot": depot} for depot in draft.depots]
    if table is None:
        restrict(draft, dict(enumerate(draft.fleet, 1)), request.remarks.columns)
    shared = draft.settings.pop("capacity", None)
    for kind in draft.fleet:
        kind |= {"hours": draft.hours[0]} if 0 in draft.hours else {}
        kind["capacity"] = capacity or kind.get("capacity", shared)
        kind["other_capacities"] = {
            **kind.get("other_capacities", {}),
            **(request.other_capacities or {}),
        }
        if kind["capacity"] is None:
            raise InputError(
                "it does not say what a vehicle carries. Give that with --capacity, or a table of "
                "vehicles with --fleet."
            )
    used = {kind["depot"] for kind in draft.fleet}
    for depot in [depot for depot in draft.further_depots if depot not in used]:
        draft.further_depots.remove(depot)
        draft.left_out.add(depot)
        request.remarks.assumptions.append(
            f"No vehicle is based at the depot {draft.label(depot)}, so it is left out."
        )


def _use_types(draft: Draft, fleet: Fleet) -> None:
    """Replace the file's vehicles. The types' depots are named, or numbered as in the instance."""
    draft.replace_fleet([asdict(kind) | {"depot": _depot(draft, kind.depot)} for kind in fleet])


def _depot(draft: Draft, given: int | str, file: str | None = None) -> int:
    """The position of a depot, from its number in the instance or from what the file calls it."""
    if isinstance(given, int):
        numbers = {n: node for n, node in enumerate(draft.order) if node in draft.depots}
        if given in numbers:
            return numbers[given]
        raise InputError(
            f"a vehicle type has depot {given}, but the depots are the nodes "
            f"{', '.join(map(str, numbers))}. Further depots are numbered after the customers."
        )
    keys = draft.keys()
    by_position = [str(node + 1) for node in range(len(draft.demands))]
    for labels in [key.labels for key in keys] or [by_position]:
        for depot in draft.depots:
            if name_key(labels[depot]) == name_key(given):
                return depot
    if not draft.further_depots and name_key(given) in ("", "depot"):
        return draft.depot
    own = f"the depot {quoted(given)}" if given else 'nothing in a column "depot"'
    cause = f"a vehicle has {own}. The depots are {', '.join(map(draft.label, draft.depots))}."
    raise InputError(cause, file)


def _use_table(draft: Draft, table: Vehicles, request: Request) -> None:
    """Replace the file's vehicles by those of a table, which calls their depots by name."""
    amounts = {column.load: column for column in draft.loads}
    rows = {row: kind | {"hours": draft.hours.get(row)} for row, kind in table.kinds.items()}
    restrict(draft, rows, request.remarks.columns)
    kinds = []
    for kind in merged([kind for kind in rows.values() if kind["count"] != 0]):
        own = {"": kind["capacity"], **kind["other_capacities"]}
        for column in table.loads.values():
            own[column.load] = column.like(amounts.get(column.load, column), own[column.load])
        depot = _depot(draft, kind["depot"] or "", table.file)
        kinds.append(kind | {"capacity": own.pop(""), "other_capacities": own, "depot": depot})
    draft.replace_fleet(kinds)
    draft.columns |= table.columns


def keep_first(draft: Draft, count: int) -> None:
    """Leave out all but the first customers."""
    customers = [node for node in draft.order if node not in draft.depots]
    if count > len(customers):
        raise InputError(f"--first is {count}, but there are only {len(customers)} customers.")
    draft.left_out.update(customers[count:])
