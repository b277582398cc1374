"""What a matrix measures, and how its cells are written."""

import math
import re
from typing import Literal, NamedTuple

from vrpmodel.formats.labels import Nodes
from vrpmodel.formats.labels.gaps import BEYOND_ANY_ROAD
from vrpmodel.formats.remarks import Remarks
from vrpmodel.formats.tables.grid import Cell
from vrpmodel.formats.tables.titles import unit_in
from vrpmodel.formats.text.cells import name_key
from vrpmodel.formats.text.numerals import NumberReader, readings

Quantity = Literal["distances", "durations"]

NO_ROAD_WORDS = {"inf", "+inf", "infinity", "∞", "null", "none"}
_TITLES: dict[Quantity, re.Pattern[str]] = {
    "distances": re.compile(r"dist|length|met(er|re)s|miles|(?<![a-z])(km|m|mi)(?![a-z])|거리"),
    "durations": re.compile(r"time|dur|minutes|seconds|hours|(?<![a-z])(mins?|secs?|s|h)(?![a-z])"),
}


class Wanted(NamedTuple):
    """Which matrix is asked for. `decimal` is the decimal mark, if the user gave one."""

    nodes: Nodes
    quantity: Quantity
    remarks: Remarks
    decimal: str | None

    @property
    def are_times(self) -> bool:
        return self.quantity == "durations"


def is_title_of(quantity: Quantity, title: str) -> bool:
    return bool(_TITLES[quantity].search(name_key(title)))


def unit_of(quantity: Quantity, title: str) -> str | None:
    return unit_in(title, "distance" if quantity == "distances" else "time")


def read_value(cell: Cell, what: str, numbers: NumberReader, row: int) -> float:
    """Infinity where the cell says that there is no road."""
    if isinstance(cell, str) and name_key(cell) in NO_ROAD_WORDS:
        return math.inf
    size = cell if isinstance(cell, float) else min(readings(cell).values(), default=0)
    return math.inf if size >= BEYOND_ANY_ROAD else numbers.read(cell, what, row)
