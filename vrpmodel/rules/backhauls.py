"""Customers whose demand is collected, after all of a route's deliveries."""

from vrpmodel.rules import values
from vrpmodel.rules.declaration import Field, Meaning, Rule
from vrpmodel.rules.sketch import Sample, Sketch
from vrpmodel.rules.words import AMOUNT


def _add(sketch: Sketch) -> None:
    sketch.given["backhauls"] = [i for i in sketch.customers[1:] if sketch.each["backhaul"][i - 1]]


_COLUMN = Meaning(
    "backhaul", "node", "amount", "backhauls", f"backhaul;backhaul {AMOUNT}|is",
    also=f"{AMOUNT}|flag", words="backhaul",
)  # fmt: skip
RULE = Rule(
    "backhauls",
    (Field("backhauls", "node", "set", values.customers, default=(), title="Backhaul"),),
    needs="order",
    columns=(_COLUMN,),
    sample=Sample(_add, {"backhaul": range(2)}),
)
