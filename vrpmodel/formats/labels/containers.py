"""Takes dicts, Series and DataFrames apart into values and labels. pandas is never imported."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from vrpmodel import validation
from vrpmodel.errors import InputError
from vrpmodel.formats.labels.matching import Key, Labels, Nodes
from vrpmodel.formats.labels.spelling import as_label, is_shuffled, shown


@dataclass(frozen=True)
class Held:
    """`values` has a row for each label of `key`, and a column for each of `columns`."""

    values: Any
    key: Key | None = None
    columns: Labels | None = None

    @property
    def labels(self) -> Labels | None:
        return None if self.key is None else self.key.labels


def is_pandas(given: object) -> bool:
    return hasattr(given, "index") and hasattr(given, "iloc")


def for_nodes(given: Any, what: str) -> Held:
    """A dict's keys 0, 1, 2, ... are the nodes' numbers, in whatever order they were put in."""
    if is_pandas(given):
        validation.require_size(len(given) - 1)
        return Held(given.to_numpy(), _index_key(given.index, what, None))
    if not isinstance(given, Mapping) or not given:
        return Held(given)
    validation.require_size(len(given) - 1)
    values = {as_label(label): value for label, value in given.items()}
    if len(values) < len(given):
        raise InputError(f'{what} has one key in two spellings, like 1 and "1". Keep one.')
    labels = _in_order(values)
    return Held([values[label] for label in labels], Key(f"the keys of {what}", labels, "id"))


def for_pairs(given: Any, what: str, nodes: Nodes | None = None) -> Held:
    if hasattr(given, "toarray"):
        raise InputError(
            f"{what} is a sparse matrix, whose gaps could mean 0 or no road. Give its .toarray() "
            "if it has every pair, or use vrpmodel.from_graph for a network of roads."
        )
    if is_pandas(given) and given.ndim == 2:
        validation.require_size(max(given.shape) - 1)
        key, across = (_index_key(axis, what, nodes) for axis in (given.index, given.columns))
        return Held(
            given.to_numpy(na_value=np.nan) if _has_gaps(given) else given, key, across.labels
        )
    if is_pandas(given) or isinstance(given, Mapping):
        return from_triples(_triples(given, what), what)
    return Held(given)


def from_triples(triples: Iterable[tuple[object, object, Any]], what: str) -> Held:
    """From, to and value. None is no road, and a pair that is not listed stays NaN."""
    places: dict[str, int] = {}
    matrix = np.full((16, 16), np.nan)
    for start, end, given in triples:
        ends = as_label(start), as_label(end)
        pair = tuple(places.setdefault(label, len(places)) for label in ends)
        if len(places) > len(matrix):
            validation.require_size(len(places) - 1)
            more = min(len(matrix), validation.MAX_CUSTOMERS + 1 - len(matrix))
            matrix = np.pad(matrix, (0, more), constant_values=np.nan)
        if pair[0] == pair[1]:
            continue
        try:
            value = math.inf if given is None else float(given)
        except (TypeError, ValueError, OverflowError):
            raise InputError(f"{_pair(what, *ends)} is {given!r:.60}, not a number.") from None
        if not math.isnan(matrix[pair]) and matrix[pair] != value:
            cause = f"{_pair(what, *ends)} is given as {matrix[pair]:g} and as {value:g}."
            raise InputError(f"{cause} Keep one.")
        matrix[pair] = value
    if not places:
        raise InputError(f"{what} is empty. Give a value for each pair of places.")
    labels = _in_order(places)
    order = [places[label] for label in labels]
    return Held(matrix[np.ix_(order, order)], Key(f"the keys of {what}", labels, "id"), labels)


def _pair(what: str, start: str, end: str) -> str:
    return f"in {what}, the value from {shown(start)} to {shown(end)}"


def _triples(given: Any, what: str) -> Iterable[tuple[object, object, Any]]:
    for label, value in given.items():
        if hasattr(value, "items"):
            yield from ((label, end, amount) for end, amount in value.items())
        elif isinstance(label, tuple) and len(label) == 2:
            yield label[0], label[1], value
        else:
            raise InputError(
                f"{what} has the key {label!r:.60}. Give a dict like {{(a, b): 5}} or "
                "{a: {b: 5}}. A routing service's answer goes to vrpmodel.read."
            )


def _in_order(labels: Iterable[str]) -> list[str]:
    listed = list(labels)
    return sorted(listed, key=int) if is_shuffled(listed) else listed


def _has_gaps(frame: Any) -> bool:
    """Nullable columns mark a gap with pandas.NA, which NumPy cannot take."""
    return any(not isinstance(dtype, np.dtype) for dtype in frame.dtypes) and bool(
        frame.isna().to_numpy().any()
    )


def _index_key(index: Any, what: str, nodes: Nodes | None) -> Key:
    """Of several levels, one that tells the rows apart, and if possible one that the nodes have."""
    levels = [index.get_level_values(level) for level in range(index.nlevels)]
    keys = [
        Key(
            f"the index of {what}",
            [as_label(label) for label in level],
            "index" if level.name is None else "id",
        )
        for level in [level for level in levels if level.is_unique] or [index]
    ]
    return next((key for key in keys if nodes and nodes.are_among(key.labels)), keys[0])
