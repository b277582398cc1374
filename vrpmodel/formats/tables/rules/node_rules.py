"""Puts the rules of a customer table's columns into its draft."""

import math
import re
from collections.abc import Callable

from vrpmodel.errors import InputError
from vrpmodel.formats.draft import Draft
from vrpmodel.formats.remarks import Remarks
from vrpmodel.formats.tables.column import Column, as_word, varies
from vrpmodel.formats.tables.header import Header
from vrpmodel.formats.tables.rules.recognition import window_columns
from vrpmodel.formats.tables.rules.windows import add_windows
from vrpmodel.formats.tables.vocabulary import COLLECTED, MEANINGS, NO
from vrpmodel.formats.text.cells import name_key, quoted
from vrpmodel.formats.text.times import span
from vrpmodel.formats.text.units import convert

_REQUIRED = ("", "-", "inf", "infinity", "required", "mandatory", "none", "nan")
_DAY_TITLE = re.compile("(delivery|service|visit)?(date|day)")


def add_rules(draft: Draft, header: Header, shifts: list[Column], remarks: Remarks) -> None:
    windows = window_columns(header)
    add_windows(draft, windows, shifts, remarks)
    if windows:
        _require_one_day(draft, header.unused)
    for meaning in MEANINGS:
        read = _READERS.get(meaning.name) or _READERS.get(meaning.kind)
        for column in header.columns:
            if read and column.meaning is meaning:
                read(draft, column, remarks)
                draft.columns.setdefault(str(meaning.field), column)


def amounts(draft: Draft, column: Column) -> list[float]:
    """An amount for each node, with none at a depot."""
    values = [column.amount(row) for row in draft.rows]
    for depot in draft.depots:
        if values[depot]:
            cause = f"the depot has {values[depot]:g} in {column}. Make that 0."
            raise InputError(cause, column.numbers.file, draft.rows[depot])
    return values


def _like_demands(draft: Draft, column: Column) -> list[float]:
    return [column.like(draft.loads[0], amount) for amount in amounts(draft, column)]


def _nodes(draft: Draft, rows: set[int]) -> list[int]:
    return [node for node, row in enumerate(draft.rows) if row in rows and node not in draft.depots]


def _require_one_day(draft: Draft, others: list[Column]) -> None:
    if "-" not in draft.settings.get("clock", ""):
        for column in others:
            if _DAY_TITLE.fullmatch(column.key) and varies(column.texts.values()):
                raise column.error(
                    f"{column} has several days, and the time windows have no dates. Plan each "
                    "day by itself, or write the windows as dates with times."
                )


def _add_durations(draft: Draft, column: Column, remarks: Remarks) -> None:
    """Numbers keep the column's unit. Beside cells like "15 min" they become minutes."""
    spans = {row: span(text) for row, text in column.texts.items()}
    spelt = any(minutes is not None for minutes in spans.values())
    times = []
    for node, row in enumerate(draft.rows):
        time = spans.get(row or 0)
        if time is None:
            time = convert(column.amount(row), column.unit, "minutes" if spelt else None)
        if time and node in draft.depots:
            raise column.refusal(f"a {column.name} at the depot", row)
        times.append(time)
    if spelt:
        column.units["time"] = "minutes"
    draft.per_node[column.field] = times


def _add_pickups(draft: Draft, column: Column, remarks: Remarks) -> None:
    if column.says_yes_or_no:
        _collect(draft, _nodes(draft, column.rows_with_yes), remarks)
    elif column.cells and not any(text[:1].isdigit() for text in column.texts.values()):
        raise column.refusal("paired pickup and delivery")
    else:
        draft.per_node["pickups"] = _like_demands(draft, column)


def _add_backhauls(draft: Draft, column: Column, remarks: Remarks) -> None:
    """The column marks the customers whose demand is collected, or has their amounts."""
    marked = _nodes(draft, column.rows_with_yes)
    if column.says_yes_or_no or (column.is_flag and all(draft.demands[node] for node in marked)):
        draft.backhauls.update(marked)
        return
    for node, amount in enumerate(_like_demands(draft, column)):
        if amount and draft.demands[node]:
            raise column.error(
                "the customer has both a delivery and a backhaul. Goods that are collected on the "
                "same visit are a pickup.",
                draft.rows[node],
                like="pickup",
            )
        if amount:
            draft.demands[node] = amount
            draft.backhauls.add(node)


def _add_types(draft: Draft, column: Column, remarks: Remarks) -> None:
    collecting = COLLECTED | ({"p"} if set(column.words) - {"depot"} == {"p", "d"} else set())
    words = [name_key(column.texts.get(row or 0, "")) for row in draft.rows]
    draft.backhauls.update(node for node, word in enumerate(words) if word == "backhaul")
    collected = [node for node, word in enumerate(words) if word in collecting]
    _collect(draft, [node for node in collected if draft.demands[node]], remarks)


def _collect(draft: Draft, nodes: list[int], remarks: Remarks) -> None:
    """These customers' demands are picked up."""
    for node in nodes:
        if any(load[node] for load in draft.other_demands.values()):
            raise InputError("vrpmodel does not support pickups of a second load. Use backhauls.")
        pickups = draft.per_node.setdefault("pickups", [0.0] * len(draft.demands))
        pickups[node], draft.demands[node] = pickups[node] + draft.demands[node], 0.0
    if nodes:
        remarks.assumptions.append(
            "The demand of each customer that is marked as a pickup is loaded there and carried "
            "to the depot, and not to another customer."
        )


def _add_prizes(draft: Draft, column: Column, remarks: Remarks) -> None:
    prizes = [
        math.inf if name_key(column.texts.get(row or 0, "")) in _REQUIRED else column.amount(row)
        for row in draft.rows
    ]
    if any(prize == 0 and node not in draft.depots for node, prize in enumerate(prizes)):
        remarks.assumptions.append(
            f"A customer with 0 in {column} may be left out for nothing. To require a customer, "
            "leave its cell empty."
        )
    draft.per_node["prizes"] = prizes


def _keep_optional(draft: Draft, column: Column, remarks: Remarks) -> None:
    """The column marks the optional customers, or else the required ones."""
    prizes = draft.per_node.get("prizes", [math.inf] * len(draft.demands))
    optional = said = set(_nodes(draft, column.rows_with_yes))
    if column.name == "required":
        optional = set(range(len(prizes))) - optional
        said = optional.intersection(_nodes(draft, set(column.cells)))
    if not column.is_flag or any(prizes[node] == math.inf for node in said):
        raise column.error(
            f"{column} looks like optional customers. Fill it with yes and no, and give each "
            'optional one the cost of leaving it out in a column "prize".'
        )
    draft.per_node["prizes"] = [p if i in optional else math.inf for i, p in enumerate(prizes)]


def _add_setting(draft: Draft, column: Column, remarks: Remarks) -> None:
    """A number at the customers alone may be about each of them, and not about the fleet."""
    setting, rows = column.field, [draft.rows[depot] or 0 for depot in draft.depots]
    flag, rule = "--" + setting.replace("_", "-"), _SETTINGS[column.name]
    own = [column.texts.get(row, "0") for row in rows]
    for_each_depot = len(rows) > 1 and setting != "max_distance"
    elsewhere = [text for row, text in column.texts.items() if row not in rows]
    if any(as_word(text) in NO for text in own) or (
        varies([*own, *elsewhere]) and (varies(["?", *elsewhere]) or not for_each_depot)
    ):
        raise column.refusal(f"{rule} at each customer, in place of one {flag} for all")
    read = column.numbers.whole if setting == "vehicles" else column.numbers.limit
    values = [read(text, str(column), row) for text, row in zip(own, rows, strict=True)]
    if setting == "capacity":
        values = [column.like(draft.loads[0], value) for value in values]
    if for_each_depot:
        draft.fleet = draft.fleet or [{"depot": depot} for depot in draft.depots]
        for kind, value in zip(draft.fleet, values, strict=True):
            kind["count" if setting == "vehicles" else setting] = value
    else:
        draft.settings[setting] = values[0]
    remarks.assumptions.append(
        f"The column {quoted(column.title)} gives {rule}, {' and '.join(own)}"
        f"{' at the depots' if for_each_depot else f', unless {flag} replaces it'}. "
        f"Is it otherwise? {column.way_out()}"
    )


# The rules that hold for a whole fleet.
_SETTINGS = {
    "vehicles": "a number of vehicles",
    "capacity": "a vehicle's capacity",
    "max distance": "a limit on a route's length",
}
# How the cells of a meaning are read, or else those of its kind.
_READERS: dict[str, Callable[[Draft, Column, Remarks], None]] = {
    "duration": _add_durations,
    "pickup": _add_pickups,
    "backhaul": _add_backhauls,
    "type": _add_types,
    "prize": _add_prizes,
    "optional": _keep_optional,
    "required": _keep_optional,
    **dict.fromkeys(_SETTINGS, _add_setting),
}
