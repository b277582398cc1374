"""Each vehicle type has its depot, at which its routes begin and end."""

from vrpmodel.rules.declaration import Meaning, Rule
from vrpmodel.rules.sketch import Sample

_DEPOT = "depot|base|warehouse"
_COLUMNS = (
    Meaning("depot flag", "node", "flag", "depots", "depot flag"),
    Meaning(
        "depot", "vehicle", "label", "depot",
        f"{_DEPOT}|start|home|standort;home|start {_DEPOT}|location;{_DEPOT} id|name;"
        f"home|start {_DEPOT} id|name",
        words="depot",
    ),
    Meaning("end depot", "vehicle", "label", "end", "end;end depot|location"),
)  # fmt: skip
RULE = Rule(
    "several depots",
    holds=lambda instance: len(instance.depots) > 1,
    reversible=True,
    needs="several networks",
    columns=_COLUMNS,
    sample=Sample(shared={"depot_x": range(1, 25), "depot_y": range(25)}),  # a part of the map
)
