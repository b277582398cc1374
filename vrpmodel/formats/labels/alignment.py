"""Puts the arguments of an instance, labelled or not, in one order."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from vrpmodel import validation
from vrpmodel.errors import InputError
from vrpmodel.formats.labels import gaps
from vrpmodel.formats.labels.containers import Held, for_nodes, for_pairs, is_pandas
from vrpmodel.formats.labels.matching import Key, Nodes
from vrpmodel.formats.labels.spelling import (
    are_numbers,
    as_label,
    folded,
    is_counting,
    is_depot_label,
    shown,
)
from vrpmodel.problem.metrics import Floats

_DEPOT_LABELS = ("0", "depot")


def align(
    per_node: Mapping[str, Any],
    per_pair: Mapping[str, Any],
    names: Any,
    known: list[Key],
    at_depot: Mapping[str, Any],
) -> tuple[dict[str, Any], Nodes]:
    """The arguments and `names` without labels, in the order of the nodes, and those nodes.

    The order is that of `known`, of `names`, or of the first argument that has labels. None, and a
    single number for all nodes, pass through.

    Args:
        per_node: arguments with a value or a row for each node. The demands come first.
        per_pair: arguments with a value for each pair. They become private float matrices.
        known: the labels that the nodes have already.
        at_depot: the depot's value, for each argument whose labels may leave it out.
    """
    names, keys = _names_and_keys(names, known)
    held = {what: for_nodes(given, what) for what, given in per_node.items() if given is not None}
    held |= {
        what: for_pairs(given, what, Nodes(0, keys))
        for what, given in per_pair.items()
        if given is not None
    }
    lead = next(iter(per_node))
    if lead not in held or not len(validation.node_array(held[lead].values, lead, 1)):
        raise InputError("An instance needs a depot and at least one customer.")
    for what in filter(held.__contains__, at_depot):
        held[what] = _with_depot(held[what], at_depot[what], held, keys)
        # Once the first argument has settled the nodes, only their first may be left out.
        if what == lead and not keys and held[lead].key:
            keys = _leading_keys(held, lead)
            if isinstance(per_node[lead], Mapping) and not are_numbers(keys[0].labels):
                names = keys[0].labels
    keys = keys or _leading_keys(held, lead)
    count = len(held[lead].values)
    if held[lead].key is None and names is not None and len(names) != count:
        raise InputError(f"There are {len(names)} names for {count} nodes, the depot included.")
    nodes = Nodes(len(keys[0].labels) if keys and held[lead].key else count, keys)
    if keys and len(keys[0].labels) != nodes.count:
        nodes.keys = []
    result: dict[str, Any] = dict.fromkeys([*per_node, *per_pair]) | {"names": names}
    for what, given in held.items():
        if what in per_node:
            result[what] = _node_values(given, nodes, what)
        else:
            numbered = is_pandas(per_pair[what]) and _only_counts(given)
            doubtful = [replace(k, kind="other") if k.kind == "name" else k for k in nodes.keys]
            # Without labels, values follow the names, or the instance that they are put into.
            settled = given.key is None and bool(known or names)
            plain = replace(nodes, assumptions=[]) if settled else nodes
            result[what] = pair_values(
                given,
                replace(nodes, keys=doubtful) if numbered else plain,
                what,
                times=what != "distances",
            )
    return result, nodes


def pair_values(given: Any, nodes: Nodes, what: str, *, times: bool = False) -> Floats:
    """A private square matrix in the order of the nodes, with infinity where there is no road."""
    held = given if isinstance(given, Held) else for_pairs(given, what, nodes)
    matrix = validation.node_array(held.values, what, 2)
    if held.key is None and matrix.shape != (nodes.count, nodes.count):
        raise InputError(
            f"{what} is {matrix.shape[0]} by {matrix.shape[1]}, but there are {nodes.count} "
            "places. Give a row, a column and a demand for every node, the depot included."
        )
    rows, columns = nodes.locate_pairs(held.labels, held.columns, what)
    if held.key is not None:
        matrix = matrix[np.ix_(rows, columns)]
        if set(held.key.labels) != set(held.columns or ()):
            gaps.require_zeros_on_diagonal(matrix, what)
        matrix[np.equal.outer(rows, rows)] = 0
    np.fill_diagonal(matrix, 0)
    if not gaps.mirror_half(matrix, nodes, what) and isinstance(held.values, list | tuple):
        for start, end in np.argwhere(np.isnan(matrix)):
            if held.values[start][end] is None:
                matrix[start, end] = np.inf
    gaps.refuse_gaps(matrix, nodes, what)
    gaps.refuse_zero_half(matrix, what, times=times)
    gaps.mark_missing_roads(matrix)
    return matrix


def _node_values(held: Held, nodes: Nodes, what: str) -> Any:
    if held.key is None:
        return held.values
    labels, keys = held.key.labels, nodes.keys
    if held.key.kind == "index" and len(labels) == nodes.count:
        # The index of the table that the names came from says nothing of those names.
        named = [key for key in keys if key.kind == "name"]
        unrelated = not any({*map(folded, key.labels)} & {*map(folded, labels)} for key in named)
        if named == keys and (unrelated or held.key.only_counts):
            nodes.keys.append(held.key)
            return held.values
        if held.key.only_counts or any(key.labels == labels for key in keys):
            keys = [key for key in keys if key.kind == "index" or key.labels == labels]
    found = replace(nodes, keys=keys).locate(labels, what, "value")
    return [held.values[position] for position in found]


def _only_counts(held: Held) -> bool:
    return held.key is not None and held.key.only_counts


def _names_and_keys(names: Any, known: list[Key]) -> tuple[list[str] | None, list[Key]]:
    if names is None:
        return None, list(known)
    held = for_nodes(names, "names")
    listed = [str(name) for name in held.values]
    own = [Key("the names", list(map(as_label, listed)), "name"), held.key]
    return listed, list(known) or [key for key in own if key]


def _leading_keys(held: dict[str, Held], lead: str) -> list[Key]:
    keys = [given.key for given in held.values() if given.key]
    first = held[lead].key
    if first is None:
        for other in keys[1:]:
            if other.labels != keys[0].labels and not (other.only_counts or keys[0].only_counts):
                raise InputError(
                    f"{keys[0].title} and {other.title} differ, and {lead} has no labels, so "
                    "the order of the nodes is not clear. Give names=, or label them all."
                )
        return keys[:1]
    if folded(first.labels[0]) not in _DEPOT_LABELS:
        empty = [
            key for key, q in zip(first.labels, held[lead].values, strict=True) if np.all(q == 0)
        ]
        rivals = [key.labels[0] for key in keys if key.labels]
        for rival in (label for label in empty[1:] if label in rivals or folded(label) == "depot"):
            raise InputError(
                f"Both {shown(empty[0])} and {shown(rival)} could be the depot. "
                "Give names=, with the depot first."
            )
    return [first]


def _with_depot(given: Held, value: Any, held: dict[str, Held], keys: list[Key]) -> Held:
    """Labelled values may be those of the customers alone."""
    if given.key is None or (given.key.only_counts and given.key.labels[:1] == ["0"]):
        return given
    own = given.key.labels
    lacks_depot = not any(np.all(amount == value) for amount in given.values)
    others = [key.labels for key in keys] or [
        other.key.labels if other.key else [str(node) for node in range(len(other.values))]
        for other in held.values()
        if other.key or (hasattr(other.values, "__len__") and is_counting(own))
    ]
    for labels in others:
        extra = set(labels).difference(own)
        called = [label for label in extra if is_depot_label(label)]
        if len(called) == 1 and lacks_depot and not keys:  # also among further places
            return Held([value, *given.values], replace(given.key, labels=[*called, *own]))
        if len(extra) != 1 or len(labels) != len(own) + 1:
            continue
        depot = extra.pop()
        if depot == labels[0] if keys else lacks_depot or folded(depot) in _DEPOT_LABELS:
            return Held([value, *given.values], replace(given.key, labels=[depot, *own]))
    return given
