"""Gives an instance with time windows its travel times, in the unit of those windows."""

from typing import get_args

import numpy as np

from vrpmodel.errors import InputError
from vrpmodel.formats.draft import Draft
from vrpmodel.formats.remarks import Remarks
from vrpmodel.formats.scales import settle_bare_windows, settle_service_times
from vrpmodel.formats.text.times import DAY, TimeUnit
from vrpmodel.formats.text.units import convert
from vrpmodel.problem.instance import Instance
from vrpmodel.problem.metrics import Floats

_ASK_FOR_UNIT = f"--duration-unit with one of {', '.join(get_args(TimeUnit))}."
_ASK_FOR_TRAVEL = (
    "Give --speed, in units of distance an hour, or a matrix of travel times with --durations."
)


def use_durations(
    draft: Draft, matrix: Floats, own: str | None, told: TimeUnit | None, remarks: Remarks
) -> None:
    """`own` is the unit that the matrix's source states, and `told` the one that the user does."""
    unit = told or own
    if told or unit == "minutes":
        settle_bare_windows(draft, remarks)
    if draft.in_minutes and unit is None:
        if 2 * draft.typical_trip(matrix) > min(draft.longest_day(), 2 * DAY):
            raise InputError(
                "the durations state no unit, and as minutes most trips would outlast the working "
                f"day. Give {_ASK_FOR_UNIT}"
            )
        remarks.assumptions.append(
            f"The durations state no unit, and are read as minutes. For another, give "
            f"{_ASK_FOR_UNIT}"
        )
    elif unit is not None and (draft.in_minutes or told or unit == "minutes"):
        matrix = convert(matrix, unit, "minutes")
        remarks.facts.append(f"The durations are in {unit}, and the timetable is in minutes.")
    elif unit is not None and "time_windows" in draft.per_node:
        column = draft.columns.get("time_windows")
        if column and 2 * draft.typical_trip(matrix) > draft.longest_day():
            raise column.error(
                f"the time windows have no unit, and as {unit} most trips would outlast the day.",
                like=f"{column.name} (min)",
            )
        remarks.assumptions.append(
            f"The durations are in {unit}, and the windows and service times are taken to be so "
            f"too. If those are minutes, give --duration-unit {unit}."
        )
    settle_service_times(draft, "minutes" if draft.in_minutes or told else unit, remarks)
    draft.durations = matrix
    if draft.distances is None and draft.coordinates is None:
        draft.distances, draft.distance_unit = matrix.copy(), "time"
        remarks.facts.append("There are no distances, so the cost is the travel time.")


def require_travel_times(draft: Draft, remarks: Remarks) -> None:
    """Without a speed or durations, only a table's bare numbers can be on the distances' scale."""
    if "time_windows" not in draft.per_node or not draft.rows:
        return
    if draft.in_minutes or draft.settings.get("metric") == "great-circle":
        raise InputError(
            f"time windows and hours need travel times. {_ASK_FOR_TRAVEL} To solve without them, "
            "leave their columns out with --ignore-column."
        )
    remarks.assumptions.append(
        "The time windows have no unit, so a unit of distance is taken to last a unit of time. "
        f"Is it otherwise? {_ASK_FOR_TRAVEL}"
    )
    settle_service_times(draft, None, remarks)


def prepare_for_speed(draft: Draft, speed: float, remarks: Remarks) -> None:
    """A speed gives travel times in minutes, so the other times have to be minutes too."""
    if draft.distance_unit == "m" and speed < 1000 and "time_windows" in draft.per_node:
        raise InputError(
            f"--speed is in units of distance an hour, and the distances are in metres. For "
            f"{speed:g} km/h, give --speed {1000 * speed:g}."
        )
    settle_bare_windows(draft, remarks)
    settle_service_times(draft, "minutes", remarks)
    draft.durations = None


def at_speed(instance: Instance, speed: float, remarks: Remarks) -> Instance:
    """Travel times in minutes, at `speed` units of distance an hour."""
    if instance.time_windows is None:
        remarks.facts.append("There are no time windows, so --speed is not used.")
        return instance
    minutes = instance.distances * 60 / speed
    farthest = minutes[0].max(where=np.isfinite(minutes[0]), initial=0)
    remarks.facts.append(
        f"Times are minutes. At {speed:g} units of distance an hour, the longest trip from the "
        f"depot takes {farthest:,.1f}."
    )
    return instance.replace(durations=minutes)


def note_mixed_units(instance: Instance, remarks: Remarks) -> None:
    if instance.durations is not None and instance.max_distance and instance.service_times.any():
        remarks.assumptions.append(
            "The limit on a route's length counts its distance plus its service times, although "
            "their units differ."
        )
