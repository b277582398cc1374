"""The fixed words of VRPLIB files, the keywords that are skipped or refused, and names in them."""

import json
import re
from contextlib import suppress

from vrpmodel.formats.text.cells import tidy
from vrpmodel.problem.metrics import MEAN_EARTH_RADIUS_KM, TSPLIB_EARTH_RADIUS_KM, Metric, Rounding

# EDGE_WEIGHT_TYPE: the metric, the rounding and the number of coordinates.
WEIGHT_TYPES: dict[str, tuple[Metric, Rounding, int]] = {
    "EUC_2D": ("euclidean", "nearest", 2),
    "EUC_3D": ("euclidean", "nearest", 3),
    "EXACT_2D": ("euclidean", "none", 2),
    "EXACT_3D": ("euclidean", "none", 3),
    "CEIL_2D": ("euclidean", "up", 2),
    "CEIL_3D": ("euclidean", "up", 3),
    "MAN_2D": ("manhattan", "nearest", 2),
    "MAN_3D": ("manhattan", "nearest", 3),
    "MAX_2D": ("maximum", "nearest", 2),
    "MAX_3D": ("maximum", "nearest", 3),
    "ATT": ("att", "up", 2),
    "GEO": ("geo", "up", 2),
}
_TSPLIB_METRES_IN_KM = 1000 * TSPLIB_EARTH_RADIUS_KM / MEAN_EARTH_RADIUS_KM
# An instance has no rule for these, so they become matrices: floor(factor * distance + offset).
# The metric, the number of coordinates, the factor and the offset.
TRUNCATED_TYPES: dict[str, tuple[Metric, int, float, float]] = {
    "FLOOR_2D": ("euclidean", 2, 1, 0),
    "FLOOR_3D": ("euclidean", 3, 1, 0),
    "GEOM": ("great-circle", 2, _TSPLIB_METRES_IN_KM, 1),
}

ALLOWED = "VEHICLES_ALLOWED_CLIENTS_SECTION"
NO_ROAD = 2**44  # PyVRP's MAX_VALUE, which is past our limit on a distance
DESCRIPTIONS = {
    "COMMENT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", "BEST_KNOWN", "BEST_KNOWN_SOLUTION", "BKS",
    "OPTIMUM", "OPTIMAL_VALUE", "AUTHOR", "SOURCE", "DATE", "LICENSE",
}  # fmt: skip
ALIASES = {
    "SALESMEN": "VEHICLES",
    "MAX_VEHICLES": "VEHICLES",
    "NUM_VEHICLES": "VEHICLES",
    "MAX_DISTANCE": "DISTANCE",
    "LINEHAUL_SECTION": "DEMAND_SECTION",
    "TIME_WINDOWS_SECTION": "TIME_WINDOW_SECTION",
    "SERVICE_TIMES_SECTION": "SERVICE_TIME_SECTION",
    "NODE_COORDS_SECTION": "NODE_COORD_SECTION",
    "DEMANDS_SECTION": "DEMAND_SECTION",
}

PLAIN_TYPES = {"CVRP", "ACVRP", "DCVRP", "ADCVRP", "CVRPL", "DVRP", "VRP"}
# Such as CVRPTW, MDVRP, HFVRP, PCVRPTW, VRPB or VRPSPD. The sections say the rest.
TYPES = re.compile(rf"{'|'.join(PLAIN_TYPES)}|OVRP|(MD|HF|PC|SD)*A?C?VRP(B|SPD|MPD)?(TW)?")
# What a part of a TYPE promises: one of these sections.
PROMISES = {
    "TW": ("TIME_WINDOW_SECTION", "PICKUP_AND_DELIVERY_SECTION"),
    "PD": ("BACKHAUL_SECTION", "PICKUP_AND_DELIVERY_SECTION"),
    "VRPB": ("BACKHAUL_SECTION", "BACKHAUL_NODE_SECTION"),
    "PCVRP": ("PRIZE_SECTION",),
}
# Other readers take these as structure wherever they stand, even inside a name.
_STRUCTURE = re.compile(r":|E(?=OF)|_(?=SECTION)")

# A part of a keyword or of a TYPE, and the rule that it stands for. The first match counts.
_RULES = {
    "RELEASE": "release times",
    "PICKUP_AND_DELIVERY": "paired pickup and delivery",
    "PDP": "paired pickup and delivery",
    "PDTSP": "paired pickup and delivery",
    "SPLIT": "split deliveries",
    "SDVRP": "split deliveries",
    "RELOAD": "several trips",
    "MTVRP": "several trips",
    "TRIP": "several trips",
    "BREAK": "drivers' breaks",
    "GROUP": "groups of which one customer is served",
    "FIXED_EDGES": "fixed edges",
    "EDGE_DATA": "a graph with missing edges",
}


def refusal(word: str) -> str:
    """Why a keyword or a TYPE cannot be read."""
    for part, rule in _RULES.items():
        if part in word:
            return (
                f"{word} asks for {rule}, which vrpmodel does not support. "
                "To solve without that rule, remove it from the file."
            )
    return (
        f"{word} is unknown, and may be a rule that vrpmodel does not support. "
        "Correct the spelling, or remove it from the file."
    )


def standard(word: str) -> str:
    return re.sub(r"[\s-]+", "_", word.strip("\"' ").upper())


def quoted_name(name: str) -> str:
    """A name as a JSON string."""
    readable = name.isprintable() and tidy(name) == name
    text = json.dumps(name, ensure_ascii=not readable)
    return _STRUCTURE.sub(lambda found: f"\\u{ord(found[0]):04x}", text)


def unquoted(text: str) -> str:
    """A name as it stands, or decoded where it is a JSON string."""
    if text.startswith('"'):
        with suppress(ValueError):
            return str(json.loads(text))
    return text
