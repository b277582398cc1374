"""Routes end at their last customer, with no return."""

from vrpmodel import validation
from vrpmodel.rules.declaration import Field, Rule
from vrpmodel.rules.sketch import Sample

_OPEN = Field(
    "open_routes",
    "instance",
    "flag",
    lambda given, name, _: validation.flag(given, name),
    default=False,
    key="open",
    flag="Routes end at their last customer.",
)
RULE = Rule(
    "open routes", (_OPEN,), needs="sums", sample=Sample(lambda s: s.given.update(open_routes=True))
)
