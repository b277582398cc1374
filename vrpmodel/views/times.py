"""Times as tables and charts show them: on the instance's clock, where it has one."""

import math

import numpy as np

from vrpmodel.problem.checking.timetable import time_label
from vrpmodel.problem.instance import Instance


class Clock:
    """Writes an instance's times.

    Attributes:
        day: The date that all windows share, which is then left out of each time. Otherwise "".
    """

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self.in_minutes = instance.clock is not None
        self.day = ""
        if "-" in (instance.clock or ""):
            windows = np.zeros(1) if instance.time_windows is None else instance.time_windows
            times = np.append(windows, [kind.hours for kind in instance.fleet if kind.hours])
            stated = times[np.isfinite(times)]
            first, last = (time_label(instance, t).split()[0] for t in (stated.min(), stated.max()))
            self.day = first if first == last else ""

    @property
    def minutes_past_midnight(self) -> int:
        """The time of day that the instance calls 0. Only for an instance with a clock."""
        hours, minutes = self._exact(0).split()[-1].split(":")[:2]
        return 60 * int(hours) + int(minutes)

    def time(self, moment: float) -> str:
        """To the minute on a clock. The tour check's messages have the exact times."""
        return self._exact(round(moment)) if self.in_minutes else _rounded(moment)

    def duration(self, length: float) -> str:
        if not self.in_minutes:
            return _rounded(length)
        return f"{round(length) or '<1'} min"

    def window(self, node: int, vehicle_type: int | None = None) -> str:
        return self.span(*window_of(self._instance, node, vehicle_type))

    def span(self, opens: float, closes: float) -> str:
        if closes < math.inf:
            return f"{self._exact(opens)} to {self._exact(closes)}"
        return f"from {self._exact(opens)}" if opens else "any time"

    def _exact(self, moment: float) -> str:
        return time_label(self._instance, moment).removeprefix(f"{self.day} ")


def window_of(instance: Instance, node: int, vehicle_type: int | None) -> tuple[float, float]:
    """For a vehicle, that of its depot is its working day."""
    assert instance.time_windows is not None
    if vehicle_type is not None and node in instance.depots:
        return instance.working_day(instance.fleet[vehicle_type])
    opens, closes = instance.time_windows[node].tolist()
    return opens, closes


def _rounded(value: float) -> str:
    return f"{value:.3g}" if abs(value) < 1 else f"{round(value, 2):.15g}"
