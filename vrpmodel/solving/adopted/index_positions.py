"""Which indices of a user's variable are an arc's tail and head: x[i, j, k] or x[k, i, j]."""

from collections.abc import Callable
from itertools import combinations
from typing import Any

import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from vrpmodel.errors import InputError
from vrpmodel.formulations.base import Model, Variable
from vrpmodel.solving.adopted.node_labels import Index, NodeLabels

Entry = tuple[Index, Variable]
Positions = tuple[int, int]


class UnclearIndices(InputError):
    """Several pairs of indices could be the nodes."""


def arc_positions(
    model: Model, name: str, entries: list[Entry], labels: NodeLabels, indices: str | None
) -> Positions:
    """The positions that `indices` names, or else the only ones that the model bears out."""
    keys = [key for key, _ in entries]
    odd = next((key for key in keys if len(key) < 2 or len(key) != len(keys[0])), None)
    if odd is not None or not keys:
        found = "no variables" if odd is None else f"{name}{list(odd) or ''}"
        raise InputError(
            f"We expected an index like {name}{labels.labels[:2]}, with or without a vehicle, and "
            f"found {found}. Give the variable of the arcs as arcs."
        )
    if indices is not None:
        return _named_positions(name, keys[0], indices)
    values = [set(column) for column in zip(*keys, strict=True)]
    customers = len(labels.labels) - 1
    # Each test settles only what those before it have left open.
    tests: list[Callable[[int, int], Any]] = [
        lambda p, q: min(len(values[p]), len(values[q]), max(customers, 2)),
        lambda p, q: all(values[at] & labels.nodes.keys() for at in (p, q)),
        lambda p, q: all(key[p] != key[q] for key in keys),
        lambda p, q: values[p] | values[q] == labels.nodes.keys(),
        lambda p, q: len(values[p] & values[q]),
        lambda p, q: _has_both_directions(keys, p, q),
        lambda p, q: _decides_the_cost(_costs(model, entries), p, q),
        lambda p, q: _has_rates(_costs(model, entries), labels, p, q),
    ]
    options = list(combinations(range(len(values)), 2))
    for test in tests:
        if len(options) > 1:
            scores = [test(*option) for option in options]
            options = [o for o, score in zip(options, scores, strict=True) if score == max(scores)]
    if len(options) > 1 and len(keys) > 1:
        raise UnclearIndices(
            f"In {name}{list(keys[-1])}, any index could be the vehicle. Say which are the nodes, "
            'with indices="ijk" or indices="kij".'
        )
    return options[0]


def _named_positions(name: str, key: Index, indices: str) -> Positions:
    letters = str(indices)
    if len(letters) != len(key) or (letters.count("i"), letters.count("j")) != (1, 1):
        raise InputError(
            f"indices needs a letter for each index of {name}{list(key)}, with one i and one j, "
            f'like "{"ij".ljust(len(key), "k")}", not {indices!r:.60}.'
        )
    return letters.index("i"), letters.index("j")


def _has_both_directions(keys: list[Index], tail: int, head: int) -> bool:
    arcs = {(key[tail], key[head], vehicle_of(key, tail, head)) for key in keys}
    return all((j, i, vehicle) in arcs for i, j, vehicle in arcs)


def _costs(model: Model, entries: list[Entry]) -> dict[Index, float]:
    costs: dict[int, float] = {}
    for objective in model.component_data_objects(pyo.Objective, active=True):
        terms = generate_standard_repn(objective.expr, quadratic=False)
        costs |= zip(map(id, terms.linear_vars), terms.linear_coefs, strict=True)
    return {key: costs.get(id(variable), 0) for key, variable in entries if not variable.fixed}


def _decides_the_cost(costs: dict[Index, float], tail: int, head: int) -> bool:
    """Whether variables that agree in these two indices have the same cost."""
    return _is_function({((key[tail], key[head]), cost) for key, cost in costs.items()})


def _has_rates(costs: dict[Index, float], labels: NodeLabels, tail: int, head: int) -> bool:
    """Whether each vehicle pays its own rate for the distance between any two customers."""
    instance, rates = labels.instance, set()
    for key, cost in costs.items():
        i, j = labels.nodes.get(key[tail], 0), labels.nodes.get(key[head], 0)
        if i in instance.customers and j in instance.customers and instance.distances[i, j]:
            rates.add((vehicle_of(key, tail, head), round(cost / instance.distances[i, j], 6)))
    return _is_function(rates)


def _is_function(pairs: set[tuple[Any, float]]) -> bool:
    return len(pairs) == len(dict(pairs))


def vehicle_of(key: Index, tail: int, head: int) -> Index:
    """The indices that are no nodes."""
    return tuple(part for at, part in enumerate(key) if at not in (tail, head))
