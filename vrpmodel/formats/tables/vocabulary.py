"""What the columns of tables can mean, and the words that say so. This is data alone.

A title is split into words and units. It matches a phrase if it has a word for each of the
phrase's slots, in any order. Spaces part the slots, and bars the words that may fill one.
`<distance>` stands for any unit of distance, and so on. The title's other words must be fillers,
or among the meaning's `also`. A phrase with `*` accepts unknown words too, with a warning.
"""

from typing import Literal, NamedTuple

Owner = Literal["node", "vehicle"]
Kind = Literal[
    "label", "position", "degrees", "amount", "count", "time", "duration", "distance", "money",
    "rate", "flag", "set",
]  # fmt: skip


class Meaning(NamedTuple):
    """One thing that a column can hold.

    Attributes:
        name: what --column and messages call it.
        kind: its kind of quantity. A `time` is a moment, and a `rate` is money for each distance.
        field: the argument of `Instance` or `VehicleType` that it fills. None for a rule that
            vrpmodel lacks, which is refused by name.
        titles: phrases, parted by semicolons. Among labels, the earlier is preferred.
        everyday: phrases that have other uses, and so count only above numbers or times.
        also: further words that its titles may have.
        words: the rule's own words. An unused column with one in its title stops the read.
    """

    name: str
    owner: Owner
    kind: Kind
    field: str | None
    titles: str
    everyday: str = ""
    also: str = ""
    words: str = ""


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

_VEHICLE = "vehicle|truck|van|lorry|fahrzeug|véhicule|vehículo|차량"
_VEHICLES = "vehicles|trucks|vans|lorries|cars|bikes|fahrzeuge|véhicules|vehículos"
_NUMBER = "n|no|nr|nb|num|number|count|anzahl|nombre"
_MAX = "max|maximum|maximal|maximale|limit"
COST = "cost|costs|rate|price|fee|charge|kosten|coût|coste|costo|비용|<money>"
_CAPACITY = "capacity|cap|kapazität|capacité|capacidad|적재량|용량"
_AMOUNT = "demand|quantity|qty|amount|load|weight|volume|units|menge|gewicht"
_WINDOW = "tw|window|slot|zeitfenster"
_TIME = "time|zeit|시간"
_ABOUT_TIME = f"{_WINDOW}|{_TIME}|t|date|deliver|delivery|service|arrival|arrive|visit|liefer|1|2"
_OPEN = "open|opens|opening|öffnet|ouverture|apertura"
_CLOSE = "close|closes|closing|schliesst|fermeture|cierre"
_START = "start|begin|from|early|after|von|ab|beginn|début|inicio|desde|시작"
_END = "end|to|until|till|late|by|before|bis|ende|fin|hasta|종료"
_DURATION = f"{_TIME}|duration|dur|dauer|durée|temps|tiempo"
_WORK = "service|svc|unload|unloading|offload|dwell|handling|entlade|servicio|서비스|하역"
_PICKUP = "pickup|return|returns|collect|collection|abholung|retoure"
_PRIZE = "prize|penalty|reward"
_FIXED = (
    "fixed|fix|fixe|fijo|flat|base|startup|setup|activation|daily|day|tag|hire|rental|rent|use|usage"
    "|dispatch"
)
_DEPOT = "depot|base|warehouse"
_AXIS = "coord|coordinate|pos|position|koordinate|좌표"

# Words that add nothing to a title's meaning.
FILLERS: dict[Owner, str] = {
    "node": "customer|cust|client|kunde|order|stop|site|location|job|total|gesamt|est|estimated"
    "|planned|expected|avg|average|is|the|of|in|at|on|per|for|de|since|midnight",
    "vehicle": f"{_VEHICLE}|route|total|avg|average|the|of|in|per|pro|par|por|je|당|for|de",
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
BOUNDS = f"{_MAX}|min|minimum"
# What a load measures, which pairs the customers' amounts with the vehicles' capacities.
LOADS = {
    "weight": "weight|payload|mass|gewicht|nutzlast|poids|peso|중량|무게|<weight>",
    "volume": "volume|vol|volumen|cube|부피|<volume>",
    "pallets": "pallets|pallet|paletten",
}
NO_LOAD = f"{_CAPACITY}|{_MAX}|{_VEHICLE}|demand|load|order|total|in|of"
_LOAD = "|".join(LOADS.values())

# Where a title is unknown and its cells are times, the first of these in it tells the side.
SIDES = (
    ("opens", "earliest;not before"),
    ("closes", "latest|until|to|bis;not after"),
    ("opens", f"{_START}|{_OPEN}|lower|lb|ready"),
    ("closes", f"{_END}|{_CLOSE}|upper|max|ub|due|deadline"),
)

# What cells say.
YES = {"1", "true", "t", "yes", "y", "x", "✓", "ja", "wahr", "oui", "vrai", "sí", "si", "예"}
NO = {"0", "false", "f", "no", "n", "-", "nein", "falsch", "non", "faux", "아니오"}
COLLECTED = {*_PICKUP.split("|"), "pick up", "pick-up", "collecte", "recogida", "수거"}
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
        f"trips|reload|multitrip;trips|reload {_MAX}|{_NUMBER}|allowed|time|day *;multi trips|trip",
    ),
    (
        "drivers' breaks", "duration",
        "break|pause;lunch *;break driver|rest|start|end|time|duration|length|after *",
    ),
    ("release times", "time", "release time|date"),
    ("an order among customers", "set", "predecessor|precedence;visit|deliver before|after"),
)  # fmt: skip
_LONGEST = f"{_MAX} distance|dist|length|strecke|<distance>"
_MOST_WORK = f"{_MAX} duration|time|hours|stops|orders|jobs|customers|deliveries *"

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
        everyday=_LOAD, also=f"{_AMOUNT}|delivery|liefer|gross|net|shipment|cargo",
    ),
    Meaning(
        "service time", "node", "duration", "service_time", "service time|duration;서비스 시간",
        everyday=f"{_WORK}|duration|dauer|standzeit;{_WORK} {_DURATION}|<time> *;"
        f"load|loading|stop|site|onsite|stay {_DURATION}|<time>;visit|delivery duration|dur|minutes"
        f"|min|mins;at customer|client|location {_DURATION}|<time>",
        also=f"{_DURATION}|{_WORK}|required|needed|spent",
        words=f"{_WORK}|{_DURATION}|wait|waiting|<time>",
    ),
    Meaning(
        "opens", "node", "time", "time_windows",
        f"earliest|ready|{_OPEN};earliest|ready|start|{_OPEN} time;"
        f"{_WINDOW} {_START}|{_OPEN}|earliest|lower|min|lb|a",
        everyday=f"{_START};not before;time lower|lb;{_WINDOW}|{_TIME} {_START}|earliest *",
        also=f"{_ABOUT_TIME}|{_START}|available", words="earliest|opens",
    ),
    Meaning(
        "closes", "node", "time", "time_windows",
        f"latest|due|deadline|{_CLOSE};latest|due|end|{_CLOSE} time;due date;"
        f"{_WINDOW} {_END}|{_CLOSE}|latest|upper|max|ub|b",
        everyday=f"{_END};not after;time upper|ub;{_WINDOW}|{_TIME} {_END}|latest *",
        also=f"{_ABOUT_TIME}|{_END}|{_OPEN}|start|available", words="latest|deadline|closes",
    ),
    Meaning(
        "window", "node", "time", "time_windows",
        "tw|window|zeitfenster;delivery window;time window *",
        also=_ABOUT_TIME, words="tw|window|zeitfenster",
    ),
    Meaning(
        "backhaul", "node", "amount", "backhauls", f"backhaul;backhaul {_AMOUNT}|is",
        also=f"{_AMOUNT}|flag", words="backhaul",
    ),
    Meaning(
        "pickup", "node", "amount", "pickups", f"pickup|return|returns;pickup|return {_AMOUNT}|is",
        everyday=_PICKUP, also=f"{_AMOUNT}|{_LOAD}|flag|to", words=_PICKUP,
    ),
    Meaning(
        "type", "node", "label", "pickups",
        "type|kind|role;node|location|stop|site type;category|typ",
    ),
    Meaning("depot flag", "node", "flag", "depots", "depot flag"),
    Meaning(
        "prize", "node", "money", "prizes", "prize|penalty;drop|skip penalty;penalty if *",
        everyday=f"{_PRIZE};skip|skipped|skipping|unserved|outsourcing {COST}",
        also=f"{COST}|drop|dropped|skip|skipped|unserved|missed|not|no|non|served|visit|delivery"
        "|value|amount|if",
        words=_PRIZE,
    ),
    Meaning("optional", "node", "flag", "prizes", "optional;is optional;can|may skip|skipped|drop",
            also="be|visit|delivery|flag", words="optional|skip|skipped|skippable"),
    Meaning(
        "required", "node", "flag", "prizes", "",
        everyday="required|mandatory|compulsory|must|pflicht|obligatoire|obligatorio|필수",
        also="be|visit|visited|serve|served|service|deliver|delivery|flag|today",
        words="required|mandatory|compulsory|must",
    ),
    Meaning(
        "vehicles", "node", "count", "vehicles", "",
        everyday=f"{_VEHICLES}|fleet|차량수;{_VEHICLE} count|number;fleet size",
        also=f"{_NUMBER}|{_MAX}|available",
    ),
    Meaning(
        "capacity", "node", "amount", "capacity", "", everyday=f"{_CAPACITY};max load",
        also=f"{_MAX}|{_VEHICLE}", words="capacity|kapazität",
    ),
    Meaning("max distance", "node", "distance", "max_distance", "", _LONGEST, also="route"),
    Meaning(
        "vehicles that serve only some customers", "node", "set", None,
        f"skill|{_VEHICLE};allowed|required|assigned skill|{_VEHICLE}|{_VEHICLES} *;"
        f"{_VEHICLE} id|type",
        words="skill",
    ),
    Meaning("a time that may be a window or a service time", "node", "time", None, "",
            "visit|delivery time"),
    Meaning("a limit on a route's duration or stops", "node", "duration", None, "",
            f"{_MOST_WORK};shift", also="route|length"),
    Meaning("a cost for being late", "node", "money", None, "",
            f"late|lateness|tardiness {COST}|penalty *"),
    Meaning("a depot for each customer", "node", "set", None, "depot|warehouse",
            also="assigned|home|id|name"),
    Meaning(
        "count", "vehicle", "count", "count",
        f"count|quantity|qty|available|units|anzahl|n|대수|cantidad|quantité|{_VEHICLES};"
        f"fleet size;{_NUMBER} of *",
        also=f"{_NUMBER}|{_MAX}|{_VEHICLES}|available|units|fleet|owned|verfügbar",
        words=f"count|quantity|qty|amount|many|available|availability|anzahl|fleet|{_VEHICLES}",
    ),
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
    Meaning(
        "depot", "vehicle", "label", "depot",
        f"{_DEPOT}|start|home|standort;home|start {_DEPOT}|location;{_DEPOT} id|name;"
        f"home|start {_DEPOT} id|name",
        words="depot",
    ),
    Meaning("end depot", "vehicle", "label", "end", "end;end depot|location"),
    Meaning("range", "vehicle", "distance", "max_distance", "range *;reichweite|autonomie",
            also=f"{_MAX}|battery|driving|distance", words="range"),
    Meaning("max distance", "vehicle", "distance", "max_distance", f"{_LONGEST} *",
            also="distance|day|daily|driving|travel|trip|tour", words="distance"),
    Meaning(
        "capacity", "vehicle", "amount", "capacity",
        f"capacity|kapazität *;{_CAPACITY}|load|zuladung|{_LOAD};{_MAX} load|{_LOAD} *",
        also=f"{_MAX}|{_LOAD}|load|cargo|carrying|spaces", words="capacity|payload|volume|pallets",
    ),
    Meaning(
        "working hours for each vehicle", "vehicle", "time", None,
        f"shift|work|working|earliest|latest|tw|window *;start|end time;available {_START}|{_END}",
        words=f"shift|{_OPEN}|{_CLOSE}|departure|<time>",
    ),
    Meaning("a limit on a route's duration or stops", "vehicle", "duration", None, _MOST_WORK,
            words="duration|stops"),
    Meaning("a speed for each vehicle", "vehicle", "set", None, "speed|kmh|kph|mph *"),
    Meaning("costs for time", "vehicle", "set", None,
            f"hourly|overtime *;per|{COST} <time> *;time cost *"),
    Meaning("vehicles that serve only some customers", "vehicle", "set", None, "skill;allowed *"),
    Meaning("a cost that may be fixed or by distance", "vehicle", "money", None, "cost|price|rate"),
    Meaning(
        "name", "vehicle", "label", "name",
        f"name|type|id|label|typ|model|plate|registration|{_VEHICLE};"
        f"{_VEHICLE} name|type|id|label|typ",
    ),
)  # fmt: skip
