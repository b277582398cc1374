"""What a reader has to tell the user about a file that it did read."""

import re
import warnings
from dataclasses import dataclass, field

from vrpmodel.instance import Instance

_FLEET_IN_NAME = re.compile(r"-k([1-9]\d{0,5})\b", re.IGNORECASE)


class ReadingWarning(UserWarning):
    """A file was read under an assumption. `reading_notes` has the same sentence."""


@dataclass
class Remarks:
    """Collected while reading. Python callers get each assumption as a warning too."""

    facts: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)

    def attach_to(self, instance: Instance) -> None:
        # Kept beside the instance's cached properties: no part of its value, or of its copies.
        vars(instance)["_reading_notes"] = (*self.assumptions, *self.facts)
        for assumption in self.assumptions:
            warnings.warn(assumption, ReadingWarning, stacklevel=3)


def reading_notes(instance: Instance) -> list[str]:
    """What the user should know about how `read` took this instance, one sentence each."""
    lines = list(vars(instance).get("_reading_notes", ()))
    fleet = _FLEET_IN_NAME.search(instance.name)
    if fleet and instance.vehicles is None:
        lines.append(
            f"The {fleet[0]} in the name is no fleet limit. To make it one, give "
            f"--vehicles {fleet[1]}."
        )
    return lines
