"""Each vehicle type may serve only some of the customers, as when those need skills."""

from typing import Any

from vrpmodel.errors import InputError
from vrpmodel.rules import values
from vrpmodel.rules.declaration import Field, Layout, Meaning, Rule
from vrpmodel.rules.sketch import Sample, Sketch
from vrpmodel.rules.words import VEHICLE, VEHICLES
from vrpmodel.validation import is_listed


def _checked(given: Any, name: str, layout: Layout | None) -> tuple[Any, ...] | None:
    """Labels stay as they are until there are nodes. All the customers are no restriction."""
    if not is_listed(given) or (hasattr(given, "keys") and not hasattr(given, "dtype")):
        raise InputError(f"{name} is a list of customers, like [1, 2], not {given!r:.60}.")
    if layout is None:
        return tuple(given)
    customers = values.customers(given, name, layout)
    return None if len(customers) == len(layout.customers) else customers


def _add(sketch: Sketch) -> None:
    """A further type is no dearer than any other, but may not serve the last customer."""
    allowed = [i for i in sketch.customers[:-1] if not sketch.each["barred"][i - 1]]
    larger = sketch.shared["capacity"] * (1 + sketch.shared["spare_room"])
    sketch.kinds.append({"capacity": larger, "may_serve": allowed})


_SKILL = "skill|qualification|qualifikation|capability|capabilities|compétence"
_ABOUT_SKILLS = "set|id|code|name|type|1|2|3|4|5"
_ALLOWED = "allowed|permitted|eligible|compatible|required|assigned"
_CUSTOMERS = "customer|customers|client|clients|stop|stops"
_COLUMNS = (
    Meaning(
        "skills", "node", "set", "may_serve", f"{_SKILL} *",
        also=f"required|requires|needed|needs|{_ABOUT_SKILLS}", words="skill",
    ),
    Meaning(
        "allowed vehicles", "node", "set", "may_serve",
        f"{VEHICLE};{_ALLOWED} {VEHICLE}|{VEHICLES} *;{VEHICLE} id|type", also="id|type|name",
    ),
    Meaning(
        "skills", "vehicle", "set", "may_serve", f"{_SKILL} *",
        also=f"driver|has|{_ABOUT_SKILLS}", words="skill",
    ),
    Meaning(
        "allowed customers", "vehicle", "set", "may_serve",
        f"may serve;{_ALLOWED} {_CUSTOMERS}", also=f"{_CUSTOMERS}|id|name",
    ),
)  # fmt: skip
RULE = Rule(
    "allowed customers",
    (Field("may_serve", "vehicle", "set", _checked, title="Serves"),),
    reversible=True,
    needs="several networks",
    columns=_COLUMNS,
    sample=Sample(_add, {"barred": range(2)}, {"spare_room": range(1, 3)}),
)
