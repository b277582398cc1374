"""What a reader has to tell the user about a file."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from vrpmodel.errors import InputError, LimitError, ReadingWarning
from vrpmodel.problem.instance import Instance, with_provenance
from vrpmodel.problem.provenance import Provenance

if TYPE_CHECKING:
    from vrpmodel.formats.tables.column import Column

_FLEET_IN_NAME = re.compile(r"-k([1-9]\d{0,5})\b", re.IGNORECASE)


@dataclass
class Remarks:
    """Collected while reading. Python callers get each assumption as a warning too.

    Attributes:
        columns: those of all the tables that were read.
    """

    facts: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    columns: list["Column"] = field(default_factory=list)

    def attached_to(self, instance: Instance, provenance: Provenance) -> Instance:
        assumptions = list(dict.fromkeys(self.assumptions))
        for assumption in assumptions:
            warnings.warn(assumption, ReadingWarning, stacklevel=3)
        notes, columns = (*assumptions, *self.facts), [each.summary() for each in self.columns]
        return with_provenance(instance, provenance._replace(notes=notes, columns=columns))


def reading_notes(instance: Instance) -> list[str]:
    """What the user should know about how `read` took this instance, one sentence each.

    Args:
        instance: as `read` returned it. A copy from `replace` has no notes.

    Returns:
        What was assumed, and then what was left out.

    Example:
        >>> data = {"distance_matrix": [[0, 4], [5, 0]], "demands": [0, 3], "comment": "Monday"}
        >>> vrpmodel.reading_notes(vrpmodel.read(data, capacity=10))
        ['The key "comment" is not used.']
    """
    lines = list(instance.provenance.notes)
    fleet = _FLEET_IN_NAME.search(instance.name)
    if fleet and instance.vehicles is None:
        lines.append(
            f"The {fleet[0]} in the name is no fleet limit. To make it one, give "
            f"--vehicles {fleet[1]}."
        )
    return lines


def reading_columns(instance: Instance) -> list[dict[str, str | None]]:
    """How `read` understood each column of this instance's tables.

    Args:
        instance: as `read` returned it. A copy from `replace` has no columns.

    Returns:
        For each column its `table`, `title`, `meaning` and `unit`. The meaning is None for a
        column that is not used, and the unit for one that has none.

    Example:
        >>> import pandas as pd
        >>> orders = pd.DataFrame({"x": [0, 3], "y": [0, 4], "net_weight_kg": [0, 7]})
        >>> vrpmodel.reading_columns(vrpmodel.read(orders, capacity=10))[2]
        {'table': 'DataFrame', 'title': 'net_weight_kg', 'meaning': 'demand', 'unit': 'kg'}
    """
    return [dict(column) for column in instance.provenance.columns]


@contextmanager
def placing_errors(place: str) -> Iterator[str]:
    """Name the file in errors from the checks that know nothing of files."""
    try:
        yield place
    except InputError as error:
        if error.file is not None:
            raise
        raise type(error)(error.cause, place[:200], arguments=error.arguments) from None
    except MemoryError:
        cause = "there is not enough memory for its distances, at 8 bytes a pair. Split it."
        raise LimitError(cause, place) from None
