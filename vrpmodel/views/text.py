"""Numbers and users' text, as every view shows them."""

import math
import re
from html import escape

from vrpmodel.problem.instance import Instance

MISSING = "-"

# Control characters, marks that reorder text, and what no encoding or XML file can hold.
_UNPRINTABLE = re.compile(
    r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)
LATEX_ESCAPES = str.maketrans(
    {mark: "\\" + mark for mark in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}"}
)
_ROUNDING_RULES = {
    "none": "unrounded distances",
    "nearest": "distances rounded to the nearest integer",
    "up": "distances rounded up",
    "dimacs": "distances cut to one decimal",
}


def printable(text: str) -> str:
    """One line of text, with each character that would steer a terminal spelled out."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text)


def tag(name: str, text: str, attributes: str = "") -> str:
    """An HTML element that shows `text` as it is."""
    return f"<{name}{attributes}>{escape(printable(text))}</{name}>"


def number(value: float | None) -> str:
    """A whole number as it is, others to four decimals, and small ones to five digits."""
    if value is None:
        return MISSING
    if not math.isfinite(value) or 0 < abs(value) < 1:
        return f"{value:.5g}"
    return str(int(value)) if value == int(value) else f"{value:.4f}"


def amount(value: float) -> str:
    """A load or a limit, with the digits that it was given with."""
    return f"{value:.12g}"


def percent(fraction: float | None) -> str:
    """A fraction as a percentage. Only zero shows as zero."""
    if fraction is None:
        return MISSING
    if math.isinf(fraction):
        return "infinitely far"
    if 0 < fraction < 0.00005:
        return "<0.01%"
    return f"{fraction:.2%}"


def seconds(value: float | None) -> str:
    return MISSING if value is None else f"{value:.2f} s"


def count(size: int, noun: str) -> str:
    return f"{size:,} {noun}{'' if size == 1 else 's'}"


def cost_is_distance(instance: Instance) -> bool:
    return {"vehicle costs", "optional customers"}.isdisjoint(instance.extra_rules)


def cost_word(instance: Instance) -> str:
    return "distance" if cost_is_distance(instance) else "cost"


def vehicle_name(instance: Instance, vehicle_type: int) -> str:
    return instance.fleet[vehicle_type].name or f"type {vehicle_type}"


def rules(instance: Instance) -> str:
    """The rules that a cost holds under: fleet, route length, any others, and rounding."""
    parts = [instance.fleet_rule]
    if instance.max_distance is not None:
        each = instance.service_time  # "service times" is among the rules where they differ
        service = f" with {amount(each)} a stop" if isinstance(each, float) and each else ""
        parts.append(f"route length at most {amount(instance.max_distance)}{service}")
    return ", ".join([*parts, *instance.extra_rules, _ROUNDING_RULES[instance.rounding]])
