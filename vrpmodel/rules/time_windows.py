"""Service starts within each node's window, and waiting is free. A depot's is the working day."""

import math
from datetime import datetime, time
from typing import Any

import numpy as np

from vrpmodel import validation
from vrpmodel.errors import InputError
from vrpmodel.rules import values
from vrpmodel.rules.declaration import Field, Layout, Meaning, Rule
from vrpmodel.rules.sketch import Sample, Sketch
from vrpmodel.rules.words import CLOSE, END, OPEN, START, TIME, WINDOW
from vrpmodel.validation import Floats


def checked_windows(given: Any, name: str, layout: Layout) -> Floats | None:
    """[node, opens or closes]. A missing opening time is 0, and a missing closing time is inf."""
    if isinstance(given, list | tuple):
        given = [(None, None) if window is None else window for window in given]
    times = values.for_each_node(given, name, layout.nodes, 2)
    if times.shape[1] != 2:
        raise InputError(f"{name} needs an opening and a closing time for each node.")
    times = np.array(
        [values.window(a, b, f"{name}[{i}]") for i, (a, b) in enumerate(times.tolist())]
    )
    return times if _limits(times) else None


def _limits(windows: Floats) -> bool:
    return bool((windows != [0.0, math.inf]).any())


def _checked_durations(given: Floats, name: str, _: Layout) -> Floats:
    validation.require_in_range(given, name, endless=True)
    return given


def _checked_clock(clock: str, name: str, _: Layout) -> str:
    try:
        (datetime if "-" in clock else time).fromisoformat(clock)
    except (TypeError, ValueError):
        raise InputError(
            f'{name} is what time 0 stands for, like "00:00" or "2026-03-02", not {clock!r:.60}.'
        ) from None
    return clock


def _add(sketch: Sketch) -> None:
    opens, durations = sketch.by_node(sketch.each["opens"]), sketch.durations
    earliest = np.ceil(np.maximum(opens, durations[0]))
    day = (
        math.ceil((earliest + sketch.service + durations[:, 0]).max()) + sketch.shared["day_slack"]
    )
    closes = sketch.by_node(earliest[sketch.customers] + sketch.each["width"], day)
    sketch.given.update(time_windows=np.column_stack([opens, closes]), service_time=sketch.service)


_ABOUT_TIME = f"{WINDOW}|{TIME}|t|date|deliver|delivery|service|arrival|arrive|visit|liefer|1|2"
_COLUMNS = (
    Meaning(
        "opens", "node", "time", "time_windows",
        f"earliest|ready|{OPEN};earliest|ready|start|{OPEN} time;"
        f"{WINDOW} {START}|{OPEN}|earliest|lower|min|lb|a",
        everyday=f"{START};not before;time lower|lb;{WINDOW}|{TIME} {START}|earliest *",
        also=f"{_ABOUT_TIME}|{START}|available", words="earliest|opens",
    ),
    Meaning(
        "closes", "node", "time", "time_windows",
        f"latest|due|deadline|{CLOSE};latest|due|end|{CLOSE} time;due date;"
        f"{WINDOW} {END}|{CLOSE}|latest|upper|max|ub|b",
        everyday=f"{END};not after;time upper|ub;{WINDOW}|{TIME} {END}|latest *",
        also=f"{_ABOUT_TIME}|{END}|{OPEN}|start|available", words="latest|deadline|closes",
    ),
    Meaning(
        "window", "node", "time", "time_windows",
        "tw|window|zeitfenster;delivery window;time window *",
        also=_ABOUT_TIME, words="tw|window|zeitfenster",
    ),
)  # fmt: skip
RULE = Rule(
    "time windows",
    (
        Field(
            "time_windows", "node", "time", checked_windows,
            at_depot=None, key="windows", title="Window",
        ),
        Field("durations", "arc", "duration", _checked_durations),
        Field("clock", "instance", "label", _checked_clock, key=None),
    ),
    holds=lambda instance: instance.time_windows is not None and _limits(instance.time_windows),
    needs="order",
    columns=_COLUMNS,
    sample=Sample(
        _add, {"opens": range(60), "width": range(50)},
        {"day_slack": range(60), "service": range(1, 6)},
    ),
)  # fmt: skip
