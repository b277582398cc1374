"""Goods that are loaded at a customer and carried to the depot, beside the deliveries."""

from typing import Any

import numpy as np

from vrpmodel.rules import values
from vrpmodel.rules.declaration import Field, Layout, Meaning, Rule
from vrpmodel.rules.sketch import Sample, Sketch
from vrpmodel.rules.words import AMOUNT, LOAD, PICKUP
from vrpmodel.validation import Floats


def _checked(given: Any, name: str, layout: Layout) -> Floats | None:
    amounts = values.amounts(given, name, layout)
    return amounts if amounts.any() else None


def _add(sketch: Sketch) -> None:
    """In tenths of a vehicle, and never none at all."""
    amounts = np.ceil(sketch.shared["capacity"] * sketch.each["pickup"] / 10)
    amounts[-1] = max(amounts[-1], 1)
    sketch.given["pickups"] = sketch.by_node(amounts)


_COLUMNS = (
    Meaning(
        "pickup", "node", "amount", "pickups", f"pickup|return|returns;pickup|return {AMOUNT}|is",
        everyday=PICKUP, also=f"{AMOUNT}|{LOAD}|flag|to", words=PICKUP,
    ),
    Meaning(
        "type", "node", "label", "pickups",
        "type|kind|role;node|location|stop|site type;category|typ",
    ),
)  # fmt: skip
RULE = Rule(
    "pickups",
    (Field("pickups", "node", "amount", _checked, title="Pickup"),),
    needs="order",
    columns=_COLUMNS,
    sample=Sample(_add, {"pickup": range(9)}),
)
