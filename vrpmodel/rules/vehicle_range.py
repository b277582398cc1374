"""A limit on the distance that a vehicle drives. Service times use none of it."""

import math

from vrpmodel import validation
from vrpmodel.rules.declaration import Field, Meaning, Rule
from vrpmodel.rules.sketch import Sample, Sketch
from vrpmodel.rules.words import LONGEST, MAX


def _add(sketch: Sketch) -> None:
    longest_trip = math.ceil((sketch.distances[0] + sketch.distances[:, 0]).max())
    for place, kind in enumerate(sketch.kinds, 1):
        kind["max_range"] = math.ceil((longest_trip + sketch.shared["range_slack"]) / place)


_RANGE = Field(
    "max_range",
    "vehicle",
    "distance",
    lambda given, name, _: (
        None if given == math.inf else validation.number(given, name, positive=True)
    ),
    title="Range",
    flag="The most distance that a vehicle drives, without service time.",
)
_COLUMNS = (
    Meaning(
        "range", "vehicle", "distance", "max_range", "range *;reichweite|autonomie",
        also=f"{MAX}|battery|driving|distance", words="range",
    ),
    Meaning(
        "max distance", "vehicle", "distance", "max_range", f"{LONGEST} *",
        also="distance|day|daily|driving|travel|trip|tour", words="distance",
    ),
)  # fmt: skip
RULE = Rule(
    "vehicle range",
    (_RANGE,),
    reversible=True,
    needs="sums",
    columns=_COLUMNS,
    sample=Sample(_add, shared={"range_slack": range(30)}),
)
