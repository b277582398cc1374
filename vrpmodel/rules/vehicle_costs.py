"""A route costs its vehicle's fixed cost, plus its distance at that vehicle's rate."""

from vrpmodel import validation
from vrpmodel.errors import InputError
from vrpmodel.rules.declaration import Field, Meaning, Rule
from vrpmodel.rules.sketch import Sample, Sketch
from vrpmodel.rules.words import COST


def _checked(given: object, name: str, _: object) -> float:
    cost = validation.number(given, name)
    if cost > validation.MAX_MAGNITUDE:
        raise InputError(f"{name} is {cost:g}. It must be at most {validation.MAX_MAGNITUDE:g}.")
    return cost


def _add(sketch: Sketch) -> None:
    large, *smaller = sketch.kinds
    large.update(fixed_cost=sketch.shared["fixed_cost"], distance_cost=sketch.shared["rate"])
    for kind in smaller:
        kind["fixed_cost"] = large["fixed_cost"] // 2


_FIXED = (
    "fixed|fix|fixe|fijo|flat|base|startup|setup|activation|daily|day|tag|hire|rental|rent|use|usage"
    "|dispatch"
)
_COLUMNS = (
    Meaning(
        "fixed cost", "vehicle", "money", "fixed_cost",
        f"fixed|fix|daily|hire|rental|고정비;vehicle cost;{COST} {_FIXED}|route|trip|tour *",
        also=f"{COST}|{_FIXED}", words=f"{COST}|fixed|toll|wage",
    ),
    Meaning(
        "cost per distance", "vehicle", "rate", "distance_cost",
        f"per <distance>;{COST} <distance>|variable|distance|mileage *;unit cost|rate",
        also=f"{COST}|unit|variable|distance|fuel|running|operating|driving|driven|travel",
    ),
)  # fmt: skip
RULE = Rule(
    "vehicle costs",
    (
        Field("fixed_cost", "vehicle", "money", _checked, 0.0, title="Fixed cost"),
        Field("distance_cost", "vehicle", "rate", _checked, 1.0, title="Cost per distance"),
    ),
    reversible=True,
    needs="sums",
    columns=_COLUMNS,
    sample=Sample(_add, shared={"fixed_cost": range(30), "rate": range(1, 4)}),
)
