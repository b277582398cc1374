"""Puts the times of all windows on one scale: minutes from a midnight, or bare numbers."""

import re
from contextlib import suppress
from datetime import date
from typing import NamedTuple

from vrpmodel.errors import InputError
from vrpmodel.formats.tables.column import Column
from vrpmodel.formats.text.times import DAY, Moment, moment
from vrpmodel.formats.text.units import convert

_SPREADSHEET_DAYS = range(36_526, 73_051)  # the years 2000 to 2099


class Time(NamedTuple):
    """One end of one row's window."""

    row: int
    side: int
    value: Moment | float
    column: Column


def on_one_scale(windows: list[Time], hours: list[Time]) -> tuple[list[float], str | None, bool]:
    """The customers' times and then the vehicles', their clock, and whether they are minutes."""
    times = [*windows, *hours]
    on_clock = [part for part in (windows, hours) if any(map(_is_clock_time, part))]
    if not on_clock:
        if (
            windows
            and any(t.column.unit for t in hours)
            and not any(t.column.unit for t in windows)
        ):
            raise _without_unit(windows[0].column, hours[0].column)
        numbers, in_minutes = _in_one_unit(times)
        return numbers, None, in_minutes
    clocked, clock = _on_one_clock([time for part in on_clock for time in part])
    if len(clocked) == len(times):
        return clocked, clock, True
    # One table has clock times and the other numbers, which then count from midnight.
    others = hours if on_clock[0] is windows else windows
    numbers, in_minutes = _in_one_unit(others)
    if not in_minutes:
        raise _without_unit(others[0].column, on_clock[0][0].column)
    return clocked + numbers if others is hours else numbers + clocked, clock, True


def _without_unit(column: Column, other: Column) -> InputError:
    cause = f"{column} has no unit, so its numbers cannot be compared with the times of {other}."
    return column.error(cause, like=f"{column.name} (min)")


def _is_clock_time(time: Time) -> bool:
    return isinstance(time.value, Moment) or time.column.unit == "clock"


def _in_one_unit(times: list[Time]) -> tuple[list[float], bool]:
    """Bare numbers, as minutes where a title states their unit, and whether one does."""
    numbers = [time.value for time in times if isinstance(time.value, float)]
    columns = [time.column for time in times]
    if unit := next((column.unit for column in columns if column.unit), None):
        for column in columns:
            column.units.setdefault("time", unit)
        if unit == "hours" and _look_like_clock_times([n for n in numbers if n]):
            raise columns[0].error(
                f"{columns[0]} is in hours, but has numbers like 8.30 or 830, which may be clock "
                "times. Write them like 08:30.",
                like=f"{columns[0].name} (clock)",
            )
        return [
            convert(n, t.column.unit, "minutes") for n, t in zip(numbers, times, strict=True)
        ], True
    if all(int(n) in _SPREADSHEET_DAYS for n in numbers) and any(n % 1 for n in numbers):
        raise columns[0].error(
            f"{columns[0]} seems to have a spreadsheet's numbers of days. Format its cells as "
            "dates with times, or give their unit.",
            like=f"{columns[0].name} (min)",
        )
    return numbers, False


def _look_like_clock_times(hours: list[float]) -> bool:
    parts = {round(hour % 1, 6) for hour in hours} - {0}
    return min(hours, default=0) >= 100 or (bool(parts) and parts <= {0.15, 0.3, 0.45})


def _on_one_clock(times: list[Time]) -> tuple[list[float], str]:
    """Minutes from the first day's midnight, and that day where the times have dates."""
    stated = any(time.column.unit == "clock" for time in times)
    moments = [_on_the_clock(time, stated) for time in times]
    for time in times:
        time.column.units["time"] = "clock"
    # Python gives all bare times the date that a spreadsheet gives to those of its second day.
    if len({at.days for at in moments}) > 1:
        moments = [at._replace(minutes=at.minutes + DAY * at.days) for at in moments]
    dated = [(time, at) for time, at in zip(times, moments, strict=True) if at.date]
    if not dated:
        return [at.minutes for at in moments], "00:00"
    column = dated[0][0].column
    if not any(at.minutes for _, at in dated):
        raise column.error(f"{column} has dates without times. For time windows, add the times.")
    days = _days([at for _, at in dated], column)
    if days is None:
        return [at.minutes for at in moments], "00:00"
    first = min(days.values())
    if len(set(days.values())) > 1 and len(dated) < len(times):
        time = next(time for time, at in zip(times, moments, strict=True) if not at.date)
        raise time.column.error(
            "this time has no date, and others are on several days. Add its date.", time.row
        )
    zone = next((at.zone for at in moments if at.zone is not None), 0)
    offsets = [0 if at.zone is None else zone - at.zone for at in moments]
    values = [
        DAY * (days.get(at.date, first) - first).days + at.minutes + offset
        for at, offset in zip(moments, offsets, strict=True)
    ]
    early = min(values) < 0
    return [v + DAY * early for v in values], date.fromordinal(
        first.toordinal() - early
    ).isoformat()


def _on_the_clock(time: Time, stated: bool) -> Moment:
    """Four digits beside 0830 are a clock time too. So are 730 and 7.30, if the user says so."""
    found: Moment | float | None = time.value
    if isinstance(found, float) and (
        stated or re.fullmatch(r"\d{3,4}", time.column.texts[time.row])
    ):
        hours = found / 100 if found > 24 or not stated else found
        found = moment(f"{hours:.2f}".replace(".", ":"))
    if not isinstance(found, Moment):
        cause = f"{time.column} has a bare number among clock times. Write it like 09:30."
        raise time.column.error(cause, time.row)
    return found


def _days(moments: list[Moment], column: Column) -> dict[object, date] | None:
    """The day of each date. None for a single one that could be either of two days."""
    written = {at.date for at in moments if at.date}
    readings: list[dict[object, date]] = []
    for month_first in (False,) if any(at.day_first for at in moments) else (False, True):
        with suppress(ValueError):
            days: dict[object, date] = {own: _day(own, month_first) for own in written}
            readings += [] if days in readings else [days]
    if len(readings) == 2 and len(written) == 1:
        return None
    if len(readings) != 1:
        how = "could have the day or the month first" if readings else "are not all real days"
        raise column.error(f"the dates in {column} {how}. Write them like 2026-03-02 09:30.")
    return readings[0]


def _day(written: tuple[int, int, int], month_first: bool) -> date:
    first, second, last = written
    if first > 31:
        return date(first, second, last)
    year = last + 2000 * (last < 100)
    return date(year, first, second) if month_first else date(year, second, first)
