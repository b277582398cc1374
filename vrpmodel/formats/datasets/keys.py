"""The keys of a data dictionary or an archive: each is read, noted as unused, or refused."""

import re
from collections.abc import Collection, Mapping
from typing import Any

from vrpmodel.errors import InputError, UnsupportedError
from vrpmodel.formats.remarks import Remarks
from vrpmodel.formats.text.cells import quoted

_DESCRIPTIONS = {"comment", "description", "author", "source", "date", "license", "api_key", "seed"}
# A part of a key, and the rule that it stands for. The first match counts.
_RULES = {
    "deliveries": "paired pickup and delivery",
    "split": "split deliveries",
    "trip": "several trips",
    "reload": "several trips",
    "break": "drivers' breaks",
    "depot_capacity": "a limit on the vehicles at the depot",
    "load_time": "a service time at the depot",
    "max_time": "a limit on a route's duration",
    "window": "time windows in this kind of file",
    "pickup": "pickups in this kind of file",
    "backhaul": "backhauls in this kind of file",
    "prize": "optional customers in this kind of file",
    "time": "times in this form",
    "speed": "a speed, in place of --speed",
    "cost": "costs in this form",
}


def by_usual_key(
    given: Mapping[Any, Any],
    keys: Mapping[str, tuple[str, ...]],
    remarks: Remarks,
    unused: Collection[str] = (),
) -> dict[str, Any]:
    """The values under the usual keys. `keys` has each of those, with its other spellings."""
    usual_key = {key: usual for usual, others in keys.items() for key in (usual, *others)}
    data: dict[str, Any] = {}
    for key, value in given.items():
        word = re.sub(r"(?<=[a-z])(?=[A-Z])|[ -]", "_", str(key)).lower()
        empty = value is None or (isinstance(value, list) and not value)
        if empty or word in _DESCRIPTIONS or word in unused:
            remarks.facts.append(f"The key {quoted(str(key))} is not used.")
        elif word not in usual_key:
            raise UnsupportedError(_refusal(str(key), word, keys))
        elif usual_key[word] in data:
            raise InputError(f"{quoted(str(key))} is a second key for {usual_key[word]}. Keep one.")
        else:
            data[usual_key[word]] = value
    return data


def _refusal(key: str, word: str, known: Collection[str]) -> str:
    for part, rule in _RULES.items():
        if part in word:
            return (
                f"the key {quoted(key)} asks for {rule}, which vrpmodel does not support. "
                "To solve without that rule, remove it."
            )
    return (
        f"the key {quoted(key)} is unknown, and may be a rule that vrpmodel does not support. "
        f"Remove it, or use one of {', '.join(known)}."
    )
