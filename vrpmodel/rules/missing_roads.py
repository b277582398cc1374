"""No vehicle drives an arc whose distance is inf."""

import math

import numpy as np

from vrpmodel.rules.declaration import Rule
from vrpmodel.rules.sketch import ROAD, Sample

RULE = Rule(
    "missing roads",
    holds=lambda instance: instance.distances.max() == math.inf,
    reversible=True,
    needs="order",
    sample=Sample(
        lambda s: s.given.update(distances=np.where(s.blocked, math.inf, s.distances)), ROAD
    ),
)
