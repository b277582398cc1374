"""Words that the titles of several kinds of column share.

A title is split into words and units. It matches a phrase if it has a word for each of the
phrase's slots, in any order. Spaces part the slots, and bars the words that may fill one.
`<distance>` stands for any unit of distance, and so on. The title's other words must be fillers,
or among the meaning's `also`. A phrase with `*` accepts unknown words too, with a warning.
"""

VEHICLE = "vehicle|truck|van|lorry|fahrzeug|véhicule|vehículo|차량"
VEHICLES = "vehicles|trucks|vans|lorries|cars|bikes|fahrzeuge|véhicules|vehículos"
MAX = "max|maximum|maximal|maximale|limit"
LONGEST = f"{MAX} distance|dist|length|strecke|<distance>"
AMOUNT = "demand|quantity|qty|amount|load|weight|volume|units|menge|gewicht"
WINDOW = "tw|window|slot|zeitfenster"
TIME = "time|zeit|시간"
OPEN = "open|opens|opening|öffnet|ouverture|apertura"
CLOSE = "close|closes|closing|schliesst|fermeture|cierre"
START = "start|begin|from|early|after|von|ab|beginn|début|inicio|desde|시작"
END = "end|to|until|till|late|by|before|bis|ende|fin|hasta|종료"
PICKUP = "pickup|return|returns|collect|collection|abholung|retoure"
PRIZE = "prize|penalty|reward"
COST = "cost|costs|rate|price|fee|charge|kosten|coût|coste|costo|비용|<money>"
# What a load measures, which pairs the customers' amounts with the vehicles' capacities.
LOADS = {
    "weight": "weight|payload|mass|gewicht|nutzlast|poids|peso|중량|무게|<weight>",
    "volume": "volume|vol|volumen|cube|부피|<volume>",
    "pallets": "pallets|pallet|paletten",
}
LOAD = "|".join(LOADS.values())
