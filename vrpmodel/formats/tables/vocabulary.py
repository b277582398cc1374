"""What the columns of tables can mean: those of every table, and those that the rules declare."""

from vrpmodel.rules import registry
from vrpmodel.rules.declaration import Kind, Meaning, Owner
from vrpmodel.rules.words import (
    AMOUNT,
    CLOSE,
    COST,
    END,
    LOAD,
    LONGEST,
    MAX,
    OPEN,
    PICKUP,
    START,
    VEHICLE,
    VEHICLES,
)

# The dimensions of the units that each kind of quantity may state. The first is its own.
DIMENSIONS: dict[Kind, tuple[str, ...]] = {
    "position": ("distance",),
    "degrees": ("angle",),
    "amount": ("weight", "volume", "count"),
    "count": ("count",),
    "time": ("time",),
    "duration": ("time",),
    "distance": ("distance",),
    "money": ("money",),
    "rate": ("distance", "money"),
}

_NUMBER = "n|no|nr|nb|num|number|count|anzahl|nombre"
_CAPACITY = "capacity|cap|kapazität|capacité|capacidad|적재량|용량"
_AXIS = "coord|coordinate|pos|position|koordinate|좌표"

# Words that add nothing to a title's meaning.
FILLERS: dict[Owner, str] = {
    "node": "customer|cust|client|kunde|order|stop|site|location|job|total|gesamt|est|estimated"
    "|planned|expected|avg|average|is|the|of|in|at|on|per|for|de|since|midnight",
    "vehicle": f"{VEHICLE}|route|total|avg|average|the|of|in|per|pro|par|por|je|당|for|de",
}
# A title with one of these is about something else, whatever other words it has.
HARMLESS = (
    "id|code|ref|reference|name|phone|tel|fax|email|contact|address|street|zip|postcode|note|comment"
    "|remark|instruction|description|zone|area|region|level|class|category|type|tier|status|rating"
    "|score|priority|last|previous|actual|created|updated|year|invoice|payment|credit|balance|cash"
    "|contract|account|center|centre|lead|travel|storage|signature|purchase|height|width|tare"
    "|odometer|axle|seat|door|engine|tank;latest order;fleet no|nr|number"
)
# Beside these, a title is about a bound on its quantity.
BOUNDS = f"{MAX}|min|minimum"
NO_LOAD = f"{_CAPACITY}|{MAX}|{VEHICLE}|demand|load|order|total|in|of"

# Where a title is unknown and its cells are times, the first of these in it tells the side.
SIDES = (
    ("opens", "earliest;not before"),
    ("closes", "latest|until|to|bis;not after"),
    ("opens", f"{START}|{OPEN}|lower|lb|ready"),
    ("closes", f"{END}|{CLOSE}|upper|max|ub|due|deadline"),
)

# What cells say.
YES = {"1", "true", "t", "yes", "y", "x", "✓", "ja", "wahr", "oui", "vrai", "sí", "si", "예"}
NO = {"0", "false", "f", "no", "n", "-", "nein", "falsch", "non", "faux", "아니오"}
COLLECTED = {*PICKUP.split("|"), "pick up", "pick-up", "collecte", "recogida", "수거"}
DELIVERED = {
    "delivery",
    "deliver",
    "drop",
    "dropoff",
    "drop off",
    "drop-off",
    "linehaul",
    "lieferung",
}

# Rules that vrpmodel lacks, in tables of either kind.
_LACKING: tuple[tuple[str, Kind, str], ...] = (
    (
        "paired pickup and delivery", "set",
        "pickup|dropoff id|index|node|location|address|from|x|y|lat|latitude|lon|longitude|lng;"
        "dropoff|pair|sibling;pair|sibling id;paired with;delivery index|node",
    ),
    (
        "split deliveries", "flag",
        "split|splittable|splitable;split allow|allowed|can|delivery|deliveries",
    ),
    (
        "several trips", "count",
        f"trips|reload|multitrip;trips|reload {MAX}|{_NUMBER}|allowed|time|day *;multi trips|trip",
    ),
    (
        "drivers' breaks", "duration",
        "break|pause;lunch *;break driver|rest|start|end|time|duration|length|after *",
    ),
    ("release times", "time", "release time|date"),
    ("an order among customers", "set", "predecessor|precedence;visit|deliver before|after"),
)  # fmt: skip
DURATION = "a limit on a route's duration or stops"
_MOST_WORK = f"{MAX} duration|time|hours|stops|orders|jobs|customers|deliveries *"


def _declared(owner: Owner) -> list[Meaning]:
    return [each for rule in registry.RULES for each in rule.columns if each.owner == owner]


# In a tie, the earlier meaning is taken.
MEANINGS = (
    *(Meaning(name, "node", kind, None, titles) for name, kind, titles in _LACKING),
    *(Meaning(name, "vehicle", kind, None, titles) for name, kind, titles in _LACKING),
    Meaning(
        "name", "node", "label", "names",
        "name;customer|client|location|store|shop|site|stop name;customer|client|location|store"
        "|shop|site|stop|place|label|node|city|이름|고객명|고객|지점|거래처|kunde|nom|nombre|naam|id;"
        "customer|cust id|no;customer number;node|location|stop id;no|nr|number|번호|address",
    ),
    Meaning("x", "node", "position", "coordinates", f"x|easting;x {_AXIS}"),
    Meaning("y", "node", "position", "coordinates", f"y|northing;y {_AXIS}"),
    Meaning("latitude", "node", "degrees", "coordinates", "latitude|lat|위도|breitengrad|latitud"),
    Meaning(
        "longitude", "node", "degrees", "coordinates",
        "longitude|lon|long|lng|경도|längengrad|longitud",
    ),
    Meaning(
        "demand", "node", "amount", "demands",
        "demand *;quantity|qty|load|weight|volume|amount|units|pallets|parcels|delivery|linehaul|q"
        "|kg|수요|수요량|수량|물량|bedarf|menge|nachfrage|demande|demanda|quantité|cantidad;"
        "order quantity|size",
        everyday=LOAD, also=f"{AMOUNT}|delivery|liefer|gross|net|shipment|cargo",
    ),
    *_declared("node"),
    Meaning(
        "vehicles", "node", "count", "vehicles", "",
        everyday=f"{VEHICLES}|fleet|차량수;{VEHICLE} count|number;fleet size",
        also=f"{_NUMBER}|{MAX}|available",
    ),
    Meaning(
        "capacity", "node", "amount", "capacity", "", everyday=f"{_CAPACITY};max load",
        also=f"{MAX}|{VEHICLE}", words="capacity|kapazität",
    ),
    Meaning("max distance", "node", "distance", "max_distance", "", LONGEST, also="route"),
    Meaning("a time that may be a window or a service time", "node", "time", None, "",
            "visit|delivery time"),
    Meaning(DURATION, "node", "duration", None, "",
            f"{_MOST_WORK};shift", also="route|length"),
    Meaning("a cost for being late", "node", "money", None, "",
            f"late|lateness|tardiness {COST}|penalty *"),
    Meaning("a depot for each customer", "node", "set", None, "depot|warehouse",
            also="assigned|home|id|name"),
    Meaning(
        "count", "vehicle", "count", "count",
        f"count|quantity|qty|available|units|anzahl|n|대수|cantidad|quantité|{VEHICLES};"
        f"fleet size;{_NUMBER} of *",
        also=f"{_NUMBER}|{MAX}|{VEHICLES}|available|units|fleet|owned|verfügbar",
        words=f"count|quantity|qty|amount|many|available|availability|anzahl|fleet|{VEHICLES}",
    ),
    *_declared("vehicle"),
    Meaning(
        "capacity", "vehicle", "amount", "capacity",
        f"capacity|kapazität *;{_CAPACITY}|load|zuladung|{LOAD};{MAX} load|{LOAD} *",
        also=f"{MAX}|{LOAD}|load|cargo|carrying|spaces", words="capacity|payload|volume|pallets",
    ),
    Meaning(DURATION, "vehicle", "duration", None,
            f"{_MOST_WORK};shift|work|working {MAX}|length|duration *", words="duration|stops"),
    Meaning("a speed for each vehicle", "vehicle", "set", None, "speed|kmh|kph|mph *"),
    Meaning("costs for time", "vehicle", "set", None,
            f"hourly|overtime *;per|{COST} <time> *;time cost *"),
    Meaning("zones or roads for each vehicle", "vehicle", "set", None, "allowed *"),
    Meaning("a cost that may be fixed or by distance", "vehicle", "money", None, "cost|price|rate"),
    Meaning(
        "name", "vehicle", "label", "name",
        f"name|type|id|label|typ|model|plate|registration|{VEHICLE};"
        f"{VEHICLE} name|type|id|label|typ",
    ),
)  # fmt: skip
