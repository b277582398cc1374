"""A limit on each route's distance plus the service times of its stops."""

import math

from vrpmodel import validation
from vrpmodel.rules.declaration import Field, Rule
from vrpmodel.rules.sketch import Sample, Sketch


def _add(sketch: Sketch) -> None:
    longest_trip = (sketch.distances[0] + sketch.service + sketch.distances[:, 0]).max()
    sketch.given["max_distance"] = math.ceil(longest_trip) + sketch.shared["length_slack"]


_LIMIT = Field(
    "max_distance",
    "instance",
    "distance",
    lambda given, name, _: validation.number(given, name, positive=True),
    flag="The limit on a route's distance plus service time.",
)
RULE = Rule(
    "length limit",
    (_LIMIT,),
    holds=lambda instance: False,  # it is part of the plain problem, so it is no extra rule
    sample=Sample(_add, shared={"length_slack": range(30)}),
)
