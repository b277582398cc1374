"""The time at each stop. It counts in a timetable, and against the limit on a route's length."""

from typing import Any

import numpy as np

from vrpmodel import validation
from vrpmodel.rules import values
from vrpmodel.rules.declaration import Field, Layout, Meaning, Rule
from vrpmodel.rules.sketch import Sample
from vrpmodel.rules.words import TIME
from vrpmodel.validation import Floats, is_listed


def _checked(given: Any, name: str, layout: Layout | None) -> float | Floats:
    """An array only where customers differ."""
    if layout is None or not is_listed(given):
        return validation.number(given, name)
    times = values.amounts(given, name, layout)
    alike = np.unique(times[layout.customers])
    return float(alike[0]) if len(alike) == 1 else times


_DURATION = f"{TIME}|duration|dur|dauer|durée|temps|tiempo"
_WORK = "service|svc|unload|unloading|offload|dwell|handling|entlade|servicio|서비스|하역"
_COLUMN = Meaning(
    "service time", "node", "duration", "service_time", "service time|duration;서비스 시간",
    everyday=f"{_WORK}|duration|dauer|standzeit;{_WORK} {_DURATION}|<time> *;"
    f"load|loading|stop|site|onsite|stay {_DURATION}|<time>;visit|delivery duration|dur|minutes"
    f"|min|mins;at customer|client|location {_DURATION}|<time>",
    also=f"{_DURATION}|{_WORK}|required|needed|spent",
    words=f"{_WORK}|{_DURATION}|wait|waiting|<time>",
)  # fmt: skip
_TIME = Field(
    "service_time", "node", "duration", _checked, default=0.0, key="service", title="Service",
    flag="The time at each stop, which adds to a route's length.",
)  # fmt: skip
RULE = Rule(
    "service times",
    (_TIME,),
    holds=lambda instance: instance.max_distance is not None and is_listed(instance.service_time),
    reversible=True,
    needs="sums",
    columns=(_COLUMN,),
    sample=Sample(lambda s: s.given.update(service_time=s.service), {"service": range(8)}),
)
