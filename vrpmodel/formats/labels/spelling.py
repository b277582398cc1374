"""Labels as text, so that 7, 7.0 and "7" are one label."""

import json
import unicodedata
from collections.abc import Sequence
from itertools import pairwise


def as_label(value: object) -> str:
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)


def folded(label: str) -> str:
    """What two spellings share when they differ only in case and spacing."""
    return " ".join(unicodedata.normalize("NFKC", label).casefold().split()).replace("’", "'")


def is_depot_label(label: str) -> bool:
    return folded(label) in ("depot", "dépôt", "depôt", "dépot")


def shown(label: str) -> str:
    return json.dumps(label[:60], ensure_ascii=False)


def are_numbers(labels: Sequence[str]) -> bool:
    return all(label.isdecimal() and len(label) < 20 for label in labels)


def is_counting(labels: Sequence[str]) -> bool:
    """0, 1, 2, ... or 1, 2, 3, ...: labels that may only repeat the position."""
    return any(all(label == str(k) for k, label in enumerate(labels, first)) for first in (0, 1))


def is_rising(labels: Sequence[str]) -> bool:
    return are_numbers(labels) and all(a < b for a, b in pairwise(map(int, labels)))


def is_shuffled(labels: Sequence[str]) -> bool:
    """Counting numbers, out of order."""
    return are_numbers(labels) and not is_rising(labels) and is_counting(sorted(labels, key=int))
