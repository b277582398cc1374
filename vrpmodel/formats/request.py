"""The options of `read`, checked before a file is opened so that it does not get the blame."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, get_args

from vrpmodel import validation
from vrpmodel.errors import InputError
from vrpmodel.formats import limits
from vrpmodel.formats.remarks import Remarks
from vrpmodel.formats.scales import DISTANCE_UNITS
from vrpmodel.formats.tables.column import Column
from vrpmodel.formats.tables.header import Chosen, require_meaning
from vrpmodel.formats.tables.rules.windows import given_hours
from vrpmodel.formats.text.input_file import Source
from vrpmodel.formats.text.times import TimeUnit
from vrpmodel.problem.arguments import checked_rules
from vrpmodel.problem.fleet import types_for
from vrpmodel.validation import is_listed


@dataclass(kw_only=True)
class Request:
    """What the user supplies, which a file then need not.

    Attributes:
        rules: arguments of `Instance`, which replace the file's.
        chosen: the titles of columns, by the option that names them.
        shifts: the columns of the vehicles' hours, which are read with the customers' windows.
    """

    rules: dict[str, Any]
    chosen: Chosen
    depots: list[str]
    capacity: Any
    other_capacities: Mapping[str, float] | None
    fleet: Any
    first: int | None
    distances: Any
    distance_unit: str | None
    durations: Any
    duration_unit: TimeUnit | None
    speed: float | None
    sheet: str | None
    fleet_sheet: str | None
    encoding: str | None
    decimal: str | None
    shifts: list[Column] = field(default_factory=list)
    remarks: Remarks = field(default_factory=Remarks)

    def __post_init__(self) -> None:
        if isinstance(hours := self.rules.get("hours"), str):
            self.rules["hours"] = given_hours(hours)
        if isinstance(self.rules.get("hours"), Column):
            self.shifts = [self.rules.pop("hours")]
        checked_rules(**self.rules)
        if is_listed(self.capacity) and not isinstance(self.capacity, Mapping):
            self.capacity = list(self.capacity)
        if self.capacity is not None:
            types_for(self.capacity)
        if self.first is not None:
            self.first = validation.whole_number(self.first, "first", least=1)
        if self.speed is not None:
            validation.number(self.speed, "speed", positive=True)
        if self.duration_unit is not None:
            validation.choice(self.duration_unit, "duration_unit", get_args(TimeUnit))
        if self.distance_unit is not None:
            validation.choice(self.distance_unit, "distance_unit", DISTANCE_UNITS)
        if self.decimal not in (None, ".", ","):
            raise InputError(f'The decimal mark is "." or ",", not {self.decimal!r:.60}.')
        for rivals in (("capacity", "fleet"), ("speed", "durations")):
            if all(getattr(self, name) is not None for name in rivals):
                raise InputError(f"Give {' or '.join(rivals)}, but not both.", arguments=rivals)
        for pair in (("duration_unit", "durations"), ("fleet_sheet", "fleet")):
            if getattr(self, pair[0]) is not None and getattr(self, pair[1]) is None:
                raise InputError(f"Without {pair[1]}, {pair[0]} has no use.", arguments=pair)

    @property
    def depot(self) -> str | None:
        """For the formats in which only one can be named."""
        if len(self.depots) > 1:
            raise InputError("this format lists its depots itself. Give --depot once at most.")
        return next(iter(self.depots), None)

    def open(self, path: Any) -> Source:
        return Source(path, limits.MAX_MATRIX_FILE, self.remarks, self.encoding)


def given(**options: Any) -> dict[str, Any]:
    return {key: value for key, value in options.items() if value is not None}


def told_columns(columns: Any) -> list[str]:
    """Each as TITLE=meaning, from a dict."""
    if not isinstance(columns, Mapping):
        raise InputError(f'columns is a dict like {{"Kisten": "demand"}}, not {columns!r:.60}.')
    for title, meaning in columns.items():
        require_meaning(str(title), str(meaning))
    return [f"{title}={meaning}" for title, meaning in columns.items()]


def as_texts(value: Any) -> list[str]:
    """One title or name, several, or none."""
    return [] if value is None else list(map(str, value if is_listed(value) else [value]))
