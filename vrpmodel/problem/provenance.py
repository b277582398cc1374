"""Where an instance came from. It is no part of the instance's value."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple


class Provenance(NamedTuple):
    """A copy or a pickle of the instance keeps only the keys.

    Attributes:
        keys: the labels that the nodes came with, by which `replace` aligns. Only
            `formats/labels/` looks into them.
        file_ids: what the file numbers the nodes by, for routes that are given in those.
        notes: what was assumed in reading the file, and what was left out.
        columns: how each column of its tables was understood.
    """

    keys: Sequence[Any] = ()
    file_ids: Sequence[str] = ()
    notes: Sequence[str] = ()
    columns: Sequence[Mapping[str, str | None]] = ()
