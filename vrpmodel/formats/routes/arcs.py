"""Routes that are given as arcs or edges, such as those that a model's solution drives."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from numbers import Integral
from typing import Any

import networkx as nx

from vrpmodel.errors import InputError
from vrpmodel.formats.routes.stops import NodeLabel, Stops
from vrpmodel.problem.checking.tours import DEPOT, Arc

MODEL_ORIGIN = "_vrpmodel_origin"  # what `build` and `adopt` attach to a model
_NEARLY_WHOLE = 1e-4  # ten times the integrality tolerance that solvers have by default
_READ_AS_ARCS = "The lists were read as arcs, since as routes they would visit customers twice."


def is_arc_values(given: object) -> bool:
    """Whether it is a dict from pairs or triples to single values."""
    return (
        isinstance(given, Mapping)
        and bool(given)
        and all(isinstance(key, tuple) and len(key) in (2, 3) for key in given)
        and not any(isinstance(value, list | tuple) for value in given.values())
    )


def model_values(model: Any) -> Mapping[Any, Any]:
    """The values of the arcs in a Pyomo model that was built or adopted."""
    origin = getattr(model, MODEL_ORIGIN, None)
    if origin is None:
        raise InputError("It is not known where this model's arcs are. Call vrpmodel.adopt first.")
    return dict(origin.arc_values(model))


def driven_arcs(values: Mapping[Any, Any]) -> Stops:
    """Each arc as often as it is driven. An edge to a single stop is driven twice."""
    return _from_keys([key for key, value in values.items() for _ in range(_times(key, value))])


def _from_keys(keys: list[tuple[Any, ...]]) -> Stops:
    notes = []
    turned = [key[1:] for key in keys]
    if all(len(key) == 3 for key in keys) and not _is_balanced(keys) and _is_balanced(turned):
        keys = turned
        notes.append("The keys were read as (vehicle, from, to): only so do the arcs connect.")
    lists: list[list[NodeLabel]] = [[_end(key, end) for end in key[:2]] for key in keys]
    return Stops([arc for arc in lists if arc[0] != arc[1]], "arcs", notes=notes)


def as_arcs_if_chained(stops: Stops) -> Stops:
    """Read lists as arcs where they cannot be routes: pairs, triples, or a matrix of 0 and 1."""
    lists = stops.lists
    widths = {len(row) for row in lists}
    visits = Counter(stops.flat)
    if widths == {len(lists)} and set(visits) == {0, 1} and visits[1] > 1:
        lists = [[i, j] for i, row in enumerate(lists) for j, used in enumerate(row) if used]
    elif widths not in ({2}, {3}) or not _are_chained(lists):
        return stops
    arcs = _from_keys(list(map(tuple, lists)))
    return replace(stops, lists=arcs.lists, form="arcs", notes=[_READ_AS_ARCS, *arcs.notes])


def directed(arcs: list[Arc]) -> list[Arc]:
    """Edges, which have their ends in order, are given a direction. Arcs stay as they are."""
    graph = nx.MultiGraph(arcs)
    if len({i < j for i, j in arcs}) != 1 or any(degree % 2 for _, degree in graph.degree):
        return arcs
    parts = (graph.subgraph(nodes) for nodes in nx.connected_components(graph))
    return [arc for part in parts for arc in nx.eulerian_circuit(part, source=min(part))]


def _are_chained(lists: list[list[NodeLabel]]) -> bool:
    tails, heads = ({row[end] for row in lists if row[0] != row[1]} for end in (0, 1))
    if DEPOT not in tails:
        pairs = {tuple(row) for row in lists if len(set(row)) == len(row) == 2}
        return len(pairs) == len(lists) > 2 and _is_balanced(lists)
    if len(lists[0]) == 2 and (tails & heads) - {DEPOT}:
        return True
    # In either direction, or as edges: each customer is at two ends, where a route has it once.
    ends = Counter(stop for row in lists for stop in row[:2] if stop != DEPOT)
    return len(tails) > 1 and (tails == heads or min(ends.values()) > 1)


def _is_balanced(arcs: Iterable[Sequence[Any]]) -> bool:
    return Counter(arc[0] for arc in arcs) == Counter(arc[1] for arc in arcs)


def _times(key: tuple[Any, ...], value: Any) -> int:
    try:
        number = 0.0 if value is None else float(value)
    except (TypeError, ValueError, RuntimeError):
        raise InputError(
            f"The arc {key!r:.60} has the value {value!r:.60}, not a number. Give the variables' "
            'values, such as model.getAttr("X", x) in gurobipy or x[i, j].value() in PuLP.'
        ) from None
    for times in (0, 1, 2):
        if abs(number - times) <= _NEARLY_WHOLE:
            return times
    raise InputError(
        f"The arc {key!r:.60} has the value {number:g}. An arc is driven 0 or 1 times, and an edge "
        "to a single stop 2 times. Is this the solution of a relaxation?"
    )


def _end(key: tuple[Any, ...], end: Any) -> NodeLabel:
    if isinstance(end, str):
        return end
    if not isinstance(end, Integral):
        raise InputError(f"The ends of an arc are nodes' numbers or names, not {key!r:.60}.")
    return int(end)
