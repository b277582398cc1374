"""Brings a draft's quantities into one unit for each dimension, or refuses where none can be told.

Times become minutes where the windows' unit is known. Rates and ranges take the distances' unit.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from vrpmodel.errors import InputError
from vrpmodel.formats.draft import Draft
from vrpmodel.formats.remarks import Remarks
from vrpmodel.formats.tables.column import Column
from vrpmodel.formats.text.times import DAY
from vrpmodel.formats.text.units import convert
from vrpmodel.problem.metrics import Floats

DISTANCE_UNITS = ("m", "km", "miles")

_WEEK = 7 * DAY
_SECONDS_IN_A_DAY = 60 * DAY
_USUAL_STOP = 1, 120  # minutes
_USUAL_TRIP = {"m": (100, math.inf), "km": (0, 2_000), "miles": (0, 2_000)}


def settle_bare_windows(draft: Draft, remarks: Remarks) -> None:
    """Beside travel times in minutes, a table's bare numbers need a unit too."""
    column = draft.columns.get("time_windows")
    if draft.in_minutes or column is None:
        return
    windows = np.array(draft.per_node["time_windows"])
    hours = list(draft.hours.values())
    times = (hours, 0) if column.owner == "vehicle" else ([*windows, *hours], draft.depot)
    unit, is_plain = _unit_of_windows(np.array(times[0]), times[1])
    way_out = (
        f"Give it with {column.option(f'{column.name} (min)')}, or with (s), (h), or (clock) for "
        "clock times like 730."
    )
    if unit is None:
        raise InputError(f"the time windows have no unit, and do not look like minutes. {way_out}")
    if not is_plain:
        remarks.assumptions.append(
            f"The time windows have no unit, and are read as {unit}. Is it another? {way_out}"
        )
    draft.per_node["time_windows"] = convert(windows, unit, "minutes").tolist()
    for kind in draft.fleet if hours else ():
        kind["hours"] = kind["hours"] and [convert(time, unit, "minutes") for time in kind["hours"]]
    draft.in_minutes = unit != "minutes"
    for own in remarks.columns:
        if own.kind == "time":
            own.units["time"] = unit


def _unit_of_windows(windows: Floats, depot: int) -> tuple[str | None, bool]:
    """The unit that the numbers look like, if any does, and whether that is beyond doubt."""
    times = np.unique(windows[np.isfinite(windows) & (windows > 0)])
    latest, last_opening = times.max(initial=0), windows[:, 0].max()
    if latest <= 24 or latest > 1e8:  # hours, parts of a day, or a Unix clock
        return None, False
    if len(times) > 2 and times[0] > _WEEK and latest <= 2 * _SECONDS_IN_A_DAY:
        return "seconds", False  # as minutes, nothing would happen for a week
    in_one_day = 2 * _WEEK < latest <= _SECONDS_IN_A_DAY and not (times % 60).any()
    if last_opening > 4 * _WEEK or (in_one_day and last_opening > DAY):
        return None, False
    if times[0] < 100 or latest > 2400 or (times % 100 >= 60).any():
        return "minutes", last_opening <= 2 * DAY
    # They could be clock times. People choose round times, which 730 and 1015 are on a clock, and
    # 720 and 840 as minutes. Many times that all fit a clock are no chance either.
    on_clock, as_minutes = (np.gcd.reduce([60, *times.astype(int) % hour]) for hour in (100, 60))
    rounder = on_clock > as_minutes or (len(times) > 7 and as_minutes < 10)
    counts_from_zero = windows[depot, 0] == 0 and on_clock != 15
    if latest > DAY or (rounder and not counts_from_zero):
        return None, False
    return "minutes", on_clock < as_minutes


def settle_service_times(draft: Draft, unit: str | None, remarks: Remarks) -> None:
    """`unit` is the timetable's, if it is known. Without windows, numbers stay as they are."""
    column, windows = draft.columns.get("service_time"), draft.columns.get("time_windows")
    if column is None or "time_windows" not in draft.per_node:
        return
    times = draft.per_node["service_time"]
    if windows is None:  # hours that were given as numbers
        windows, unit = column, unit or (column.unit and "minutes")
    elif (
        column.unit not in (None, unit or "minutes") and not draft.in_minutes and unit != "seconds"
    ):
        raise windows.error(
            "the service times have a unit, and the time windows have none.",
            like=f"{windows.name} ({column.unit})",
        )
    if column.unit is None and unit == "minutes" and any(times):
        column.units["time"] = _service_unit(column, windows, draft, remarks)
    draft.per_node["service_time"] = [convert(time, column.unit, unit) for time in times]


def _service_unit(column: Column, windows: Column, draft: Draft, remarks: Remarks) -> str:
    """Minutes or the windows' own unit, whichever alone makes a stop of a usual length."""
    typical = float(np.median([time for time in draft.per_node["service_time"] if time]))
    units = {"minutes", "minutes" if windows.unit in (None, "clock") else str(windows.unit)}
    usual = [u for u in units if _USUAL_STOP[0] <= convert(typical, u, "minutes") <= _USUAL_STOP[1]]
    if len(units) > 1 and len(usual) != 1:
        raise column.error(
            f"the service times have no unit, and could be {' or '.join(sorted(units))}.",
            like=f"service time ({windows.unit})",
        )
    if not usual and typical > max(_USUAL_STOP[1], draft.longest_day() / 2):
        raise column.error(
            "the service times have no unit, and as minutes each would take most of the day.",
            like="service time (s)",
        )
    unit = usual[0] if usual else "minutes"
    if len(units) > 1 or not usual:
        remarks.assumptions.append(
            f"The service times have no unit, and are read as {unit}. For another, give "
            f"{column.option('service time (UNIT)')}."
        )
    return unit


def settle_distances(draft: Draft, remarks: Remarks) -> None:
    """The distances stay as they are, so that results are in their unit."""
    columns = {n: c for n, c in draft.columns.items() if c.kind in ("rate", "distance") and c.unit}
    if not columns:
        return
    unit = draft.distance_unit or _assumed_unit(draft, list(columns.values()), remarks)
    for name, column in columns.items():
        if unit == "time":
            raise column.error(f"{column} needs distances, and there are only travel times.")
        units = (unit, column.unit) if column.kind == "rate" else (column.unit, unit)
        for values in (draft.settings, *draft.fleet):
            if values.get(name):
                values[name] = convert(values[name], *units)
        if column.unit != unit:
            remarks.facts.append(f"The distances are in {unit}, so {column} is converted to that.")


def _assumed_unit(draft: Draft, columns: list[Column], remarks: Remarks) -> str:
    """Distances that state no unit have that of the vehicles' columns, if it suits them."""
    unit, *others = {"km" if column.unit == "100km" else str(column.unit) for column in columns}
    least, most = _USUAL_TRIP.get(unit, (0, math.inf))
    if others or not least <= draft.typical_trip() <= most:
        raise InputError(
            f"the distances state no unit, and may not be in that of {columns[-1]}. Give "
            f"--distance-unit with one of {', '.join(DISTANCE_UNITS)}."
        )
    remarks.facts.append(
        f"The distances state no unit, and are taken to be in {unit}, like {columns[0]}. For "
        "another, give --distance-unit."
    )
    return unit


def require_one_currency(remarks: Remarks) -> None:
    """Beside cents, money without a unit is in another."""
    columns = [column for column in remarks.columns if column.kind in ("money", "rate")]
    stated = {column.units.get("money"): column for column in columns}
    if "cents" not in stated:
        stated.pop(None, None)
    if "USD" in stated:
        stated.pop("$", None)
    if len(stated) > 1:
        first, second, *_ = stated.values()
        raise second.error(f"{first} and {second} are in different units of money. Convert one.")


def settle_range(draft: Draft, rules: Mapping[str, Any], timed: bool) -> None:
    """Make a table's limit the instance's `max_distance` where it means that, or else a range.

    `max_distance` is one for all, and counts service times, which use none of a range.
    """
    column = draft.columns.pop("max_range", None) or draft.columns.pop("max_distance", None)
    if column is None or column.field in rules:
        return
    limits = {kind.get("max_range") for kind in draft.fleet}
    limit = draft.settings["max_distance"] if column.owner == "node" else limits.pop()
    is_shared = column.owner == "node" or not limits
    service = draft.columns.get("service_time")
    times = draft.per_node.get("service_time", draft.settings.get("service_time", 0))
    is_distance = column.unit or column.name == "range" or timed or (service and service.unit)
    is_range = is_distance and np.any(rules.get("service_time", times))
    name = "max_range" if is_range and "max_distance" not in rules else "max_distance"
    if not is_shared:
        draft.columns["max_range"] = column
    elif limit:
        for values in (draft.settings, *draft.fleet):
            values.pop(column.field, None)
        if name not in rules:
            draft.settings[name], draft.columns[name] = limit, column
