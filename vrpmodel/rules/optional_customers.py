"""A customer with a prize may be left out, and its prize is then lost."""

import math
from typing import Any

import numpy as np

from vrpmodel.rules import values
from vrpmodel.rules.declaration import Field, Layout, Meaning, Rule
from vrpmodel.rules.sketch import Sample, Sketch
from vrpmodel.rules.words import COST, PRIZE
from vrpmodel.validation import Floats


def _checked(given: Any, name: str, layout: Layout) -> Floats | None:
    """The price of leaving out each node: inf for a required customer, and for a depot."""
    prices = values.for_each_node(given, name, layout.nodes, 1)
    prices[np.isnan(prices)] = math.inf
    values.amounts(np.where(prices == math.inf, 0.0, prices), name, layout)
    prices[list(layout.depots)] = math.inf
    return prices if np.isfinite(prices).any() else None


def _add(sketch: Sketch) -> None:
    prizes = np.where(sketch.each["required"], math.inf, sketch.each["prize"])
    prizes[-1] = sketch.each["prize"][-1]
    sketch.given["prizes"] = sketch.by_node(prizes, math.inf)


_COLUMNS = (
    Meaning(
        "prize", "node", "money", "prizes", "prize|penalty;drop|skip penalty;penalty if *",
        everyday=f"{PRIZE};skip|skipped|skipping|unserved|outsourcing {COST}",
        also=f"{COST}|drop|dropped|skip|skipped|unserved|missed|not|no|non|served|visit|delivery"
        "|value|amount|if",
        words=PRIZE,
    ),
    Meaning("optional", "node", "flag", "prizes", "optional;is optional;can|may skip|skipped|drop",
            also="be|visit|delivery|flag", words="optional|skip|skipped|skippable"),
    Meaning(
        "required", "node", "flag", "prizes", "",
        everyday="required|mandatory|compulsory|must|pflicht|obligatoire|obligatorio|필수",
        also="be|visit|visited|serve|served|service|deliver|delivery|flag|today",
        words="required|mandatory|compulsory|must",
    ),
)  # fmt: skip
RULE = Rule(
    "optional customers",
    (Field("prizes", "node", "money", _checked, at_depot=None, title="Prize"),),
    reversible=True,
    needs="prizes",
    columns=_COLUMNS,
    sample=Sample(_add, {"prize": range(50), "required": range(2)}),
)
