"""The arguments of `Instance` without their labels, whichever rules they belong to."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from vrpmodel.errors import InputError, ReadingWarning
from vrpmodel.formats.labels.alignment import align
from vrpmodel.formats.labels.containers import is_pandas
from vrpmodel.formats.labels.matching import Key, Nodes
from vrpmodel.problem.fleet import listed_types
from vrpmodel.rules import registry
from vrpmodel.validation import is_listed


def aligned(arguments: Mapping[str, Any], known: Sequence[Key]) -> tuple[dict[str, Any], list[Key]]:
    """The arguments without labels, in the order of the nodes, and the nodes' labels.

    Args:
        known: the labels that the nodes have already. Beside these, a number is a node's number.
    """
    per_node = {name: arguments[name] for name in ("demands", "coordinates")}
    at_depot: dict[str, Any] = {"demands": 0}
    sets = [name for name, field in registry.fields("node").items() if field.kind == "set"]
    for name, field in registry.fields("node").items():
        if name not in sets or _are_marks(arguments[name]):
            per_node[name], at_depot[name] = arguments[name], field.at_depot
    loads = {name: _by_load(arguments[name], name) for name in registry.fields("load")}
    for name, amounts in loads.items():
        for load, values in amounts.items():
            per_node[f'{name}["{load}"]'], at_depot[f'{name}["{load}"]'] = values, 0
    per_pair = {name: arguments[name] for name in ("distances", *registry.fields("arc"))}
    plain, nodes = align(per_node, per_pair, arguments["names"], list(known), at_depot)
    for assumption in nodes.assumptions:
        warnings.warn(assumption, ReadingWarning, stacklevel=3)

    # The numbers in names, or in an instance's earlier labels, are never taken for a node's.
    rivals = [] if known else [key for key in nodes.keys if key.kind != "name"]
    fleet = () if arguments["fleet"] is None else listed_types(arguments["fleet"])
    bases = [nodes.find(k.depot, rivals if k.depot else [], "a vehicle's depot") for k in fleet]
    chosen = {
        name: np.flatnonzero(plain.pop(name)).tolist()
        if name in plain
        else _found(arguments[name], nodes, rivals, name)
        for name in sets
    }
    terms = [name for name, field in registry.fields("vehicle").items() if field.kind == "set"]
    given = [name for name in terms if arguments.get(name) is not None]
    chosen |= {name: _found(arguments[name], nodes, rivals, name) for name in given}
    own: list[dict[str, Any]] = [
        {n: _found(getattr(k, n), nodes, rivals, n) for n in terms if getattr(k, n) is not None}
        for k in fleet
    ]
    if bases != [kind.depot for kind in fleet]:
        numbers = _move_depots_last(plain, list(per_pair), nodes, bases)
        bases = [numbers[base] for base in bases]
        for listed in (each for sets_of in (chosen, *own) for each in sets_of.values()):
            listed[:] = [numbers.get(node, node) for node in listed]
    fleet = tuple(replace(k, depot=b, **o) for k, b, o in zip(fleet, bases, own, strict=True))
    for name, amounts in loads.items():
        plain[name] = {load: plain.pop(f'{name}["{load}"]') for load in amounts}
    return {**arguments, **plain, **chosen, "fleet": fleet or None}, nodes.keys


def _by_load(given: Any, name: str) -> Mapping[Any, Any]:
    if given is not None and not isinstance(given, Mapping):
        raise InputError(f'{name} is a dict like {{"volume": [0, 2, 5]}}.')
    return given or {}


def _found(given: Any, nodes: Nodes, rivals: list[Key], name: str) -> list[Any]:
    listed = given if is_listed(given) else [] if given is None else [given]
    return [nodes.find(each, rivals, name) for each in listed]


def _are_marks(given: Any) -> bool:
    """Whether it has True or False under each node's label, rather than listing some nodes."""
    return isinstance(given, Mapping) or (is_pandas(given) and given.dtype.kind == "b")


def _move_depots_last(
    plain: dict[str, Any], matrices: list[str], nodes: Nodes, bases: list[int]
) -> dict[int, int]:
    """Depots that are named by their labels may stand anywhere. Gives each node's new number."""
    further = sorted(set(bases) - {0})
    if further and further[-1] >= nodes.count:
        raise InputError(f"A vehicle's depot is node {further[-1]}, of only {nodes.count} nodes.")
    order = [node for node in range(nodes.count) if node not in further] + further
    for what, values in plain.items():
        if what in matrices and values is not None:
            plain[what] = values[np.ix_(order, order)]
        elif is_listed(values) and len(values) == nodes.count:
            plain[what] = [values[node] for node in order]
    nodes.keys = [replace(key, labels=[key.labels[node] for node in order]) for key in nodes.keys]
    return {node: number for number, node in enumerate(order)}
