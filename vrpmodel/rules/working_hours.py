"""A vehicle leaves and comes back within its own hours, as well as within its depot's window."""

import math
from typing import Any

from vrpmodel import validation
from vrpmodel.errors import InputError
from vrpmodel.rules import values
from vrpmodel.rules.declaration import Field, Meaning, Rule
from vrpmodel.rules.sketch import Sample, Sketch
from vrpmodel.rules.words import CLOSE, END, OPEN, START, TIME, WINDOW


def _checked(given: Any, name: str, _: object) -> tuple[float, float] | None:
    """A missing start is 0, and a missing end is inf. The two together are no limit."""
    ends = validation.node_array(given, name, 1).tolist() if validation.is_listed(given) else []
    if len(ends) != 2:
        raise InputError(f"{name} is a start and an end, like (0, 480), not {given!r:.60}.")
    hours = values.window(ends[0], ends[1], name)
    return None if hours == (0, math.inf) else hours


def _add(sketch: Sketch) -> None:
    """The first type can serve anyone. The others begin later."""
    trips = sketch.durations[0] + sketch.service + sketch.durations[:, 0]
    end = math.ceil(trips.max() + max(sketch.each.get("opens", [0]))) + sketch.shared["overtime"]
    for place, kind in enumerate(sketch.kinds):
        kind["hours"] = (min(place * sketch.shared["late_start"], end), end)


_SHIFT = f"shift|work|working|duty|schicht|arbeitszeit|dienst|{WINDOW}"
_ABOUT_TIME = f"{_SHIFT}|{TIME}|hours|driver|available|availability|operating"
_COLUMNS = (
    Meaning(
        "shift start", "vehicle", "time", "hours",
        f"{_ABOUT_TIME} {START}|{OPEN};earliest|departure|{OPEN}", everyday=START,
        also=f"{_ABOUT_TIME}|{START}|departure", words=f"earliest|departure|{OPEN}",
    ),
    Meaning(
        "shift end", "vehicle", "time", "hours",
        f"{_ABOUT_TIME} {END}|{CLOSE}|finish;latest|{CLOSE};return {TIME}|by", everyday=END,
        also=f"{_ABOUT_TIME}|{END}|return|arrival|finish", words=f"latest|{CLOSE}",
    ),
    Meaning(
        "hours", "vehicle", "time", "hours", f"{_SHIFT}|operating|available hours;{_SHIFT}|hours",
        also=_ABOUT_TIME, words=f"{_SHIFT}|<time>",
    ),
)  # fmt: skip
_FLAG = "When vehicles may leave and must be back, as 08:00-16:00 or as numbers like 0-480."
RULE = Rule(
    "working hours",
    (Field("hours", "vehicle", "time", _checked, title="Hours", flag=_FLAG),),
    needs="order",
    columns=_COLUMNS,
    sample=Sample(_add, shared={"overtime": range(30), "late_start": range(30)}),
)
