"""The units that files state, and the one function that converts between them."""

import math
from fractions import Fraction
from typing import NamedTuple, TypeVar

from vrpmodel.problem.metrics import Floats

Amount = TypeVar("Amount", float, Floats)


class Unit(NamedTuple):
    """`size` compares the units of one dimension. A currency has none, as its worth varies."""

    dimension: str
    size: str | None
    spellings: str


UNITS = {
    "milliseconds": Unit("time", "1/60000", "ms millis"),
    "seconds": Unit("time", "1/60", "s sec secs second sek sekunden secondes segundos 초"),
    "minutes": Unit("time", "1", "min mins minute minuten minutos 분"),
    "hours": Unit("time", "60", "h hr hrs hour std stunde stunden heure heures hora horas"),
    "days": Unit("time", "1440", "tage"),
    "clock": Unit("time", None, "hhmm hmm"),
    "m": Unit("distance", "1", "meter meters metre metres"),
    "km": Unit("distance", "1000", "kms kilometer kilometers kilometre kilometres"),
    "100km": Unit("distance", "100000", ""),
    "miles": Unit("distance", "1609.344", "mi mile"),
    "feet": Unit("distance", "0.3048", "ft"),
    "g": Unit("weight", "0.001", "gram grams"),
    "kg": Unit("weight", "1", "kgs kilo kilos kilogram kilograms"),
    "t": Unit("weight", "1000", "ton tons tonne tonnes tonnen"),
    "lb": Unit("weight", "0.45359237", "lbs pounds"),
    "l": Unit("volume", "1", "liter liters litre litres"),
    "m3": Unit("volume", "1000", "cbm"),
    "ft3": Unit("volume", "28.316846592", "cuft"),
    "pieces": Unit("count", "1", "pcs stück"),
    "degrees": Unit("angle", "1", "deg"),
    "EUR": Unit("money", None, "€ euro euros"),
    "USD": Unit("money", None, "dollar dollars"),
    "GBP": Unit("money", None, "£"),
    "CHF": Unit("money", None, ""),
    "KRW": Unit("money", None, "₩ 원"),
    "$": Unit("money", None, ""),
    "cents": Unit("money", None, "ct cent pence"),
}
UNIT_SPELT = {
    word: name for name, unit in UNITS.items() for word in (name.lower(), *unit.spellings.split())
}


def converts(unit: str, to: str) -> bool:
    """Beside pounds, a ton may be short, long or metric."""
    ours, theirs = UNITS[unit], UNITS[to]
    sized = ours.dimension == theirs.dimension and bool(ours.size and theirs.size)
    return unit == to or (sized and {unit, to} != {"t", "lb"})


def convert(amount: Amount, unit: str | None, to: str | None) -> Amount:
    """Unchanged where either unit is unknown."""
    if unit is None or to is None or unit == to:
        return amount
    ratio = Fraction(str(UNITS[unit].size)) / Fraction(str(UNITS[to].size))
    result = amount * ratio.numerator / ratio.denominator
    # 4.35 t are 4,350 kg, and not a hair less.
    if isinstance(result, float) and math.isclose(result, round(result, 9), rel_tol=1e-15):
        return round(result, 9)
    return result
