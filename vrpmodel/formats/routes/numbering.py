"""What stops stand for: positions in the instance, a file's node numbers, ids or names."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from vrpmodel.errors import InputError
from vrpmodel.formats.routes.arcs import directed
from vrpmodel.formats.routes.stops import (
    NodeLabel,
    Numbering,
    Stops,
    number_or_word,
    split_at_depots,
)
from vrpmodel.formats.text.cells import name_key, quoted, tidy
from vrpmodel.problem.checking.tours import DEPOT, Check, check, check_arcs
from vrpmodel.problem.fleet import places_of
from vrpmodel.problem.instance import Instance

NodeOfStop = Mapping[NodeLabel, int]
Readings = list[tuple[Numbering, NodeOfStop]]

_MEANINGS: dict[Numbering, str] = {
    "positions": "positions (0 is the depot, and the customers count from 1 in the file's order)",
    "nodes": "node numbers, which count from 1 with the depot",
    "ids": "the instance's own ids",
    "indices": "PyVRP's indices, which count from 0 with all the depots first",
}
_PYVRP_CLIENT = re.compile(r"C\d{1,15}")


def check_given_arcs(stops: Stops, instance: Instance) -> Check:
    notes = list(stops.notes)
    given = [(tail, head) for tail, head in node_lists(stops, instance, notes) if tail != head]
    arcs = directed(given)
    if arcs is not given and not instance.reversible:
        notes.append("Edges have no direction, so each route was driven in an arbitrary one.")
    return replace(check_arcs(instance, arcs), notes=notes)


def node_lists(stops: Stops, instance: Instance | None, notes: list[str]) -> list[list[int]]:
    """The lists with each stop as a node of the instance. A choice of reading goes to `notes`."""
    nodes = None
    if any(isinstance(stop, str) for stop in stops.flat):
        nodes = _by_name(stops, instance, notes)
    if nodes is None:
        stops = replace(stops, lists=[list(map(_as_number, row)) for row in stops.lists])
        nodes = {} if instance is None else _by_number(stops, instance, notes)
    return [[nodes[s] if s in nodes else int(s) for s in row] for row in stops.lists]


def _as_number(stop: NodeLabel) -> NodeLabel:
    return DEPOT if _is_depot_word(stop) else number_or_word(tidy(str(stop)))


def _is_depot_word(stop: NodeLabel) -> bool:
    return isinstance(stop, str) and name_key(stop) == "depot"


def _labels(instance: Instance | None) -> list[Sequence[str]]:
    """The names, and the ids that the instance's file gave its nodes."""
    known = [] if instance is None else [instance.names, instance.provenance.file_ids]
    return [labels for labels in known if labels]


def _by_name(stops: Stops, instance: Instance | None, notes: list[str]) -> NodeOfStop | None:
    """None where the words are only numbers in quotation marks, or the word "depot"."""
    given = list(dict.fromkeys(stops.flat))
    numeric = [s for s in given if _is_depot_word(s) or isinstance(number_or_word(str(s)), int)]
    # Text that spells the names is names, but a depot among numbers settles nothing.
    if len(numeric) == len(given) and not all(isinstance(stop, str) for stop in given):
        return None
    readings = [_matched(given, labels) for labels in _labels(instance)]
    nodes = max(readings, key=len, default={})
    clients = "C0" in given and all(_PYVRP_CLIENT.fullmatch(str(stop)) for stop in given)
    as_pyvrp = {stop: int(str(stop)[1:]) + 1 for stop in given} if clients else {}
    if len(numeric) == len(given):
        if len(nodes) < len(given) or instance is None or not _covers(stops, nodes, instance):
            return None
        if any(str(node) != stop for stop, node in nodes.items() if node != DEPOT):
            notes.append(f"The stops are text, so they were read as {_MEANINGS['ids']}.")
        return nodes
    if len(nodes) == len(given):
        if not clients or nodes == as_pyvrp:
            return nodes
        if instance is not None and _covers(stops, nodes, instance):
            notes.append("The stops were read as names. PyVRP would mean customer 1 by C0.")
            return nodes
    if clients:
        notes.append("The stops were read as PyVRP prints them: C0 is customer 1.")
        return as_pyvrp
    unknown = [stop for stop in given if stop not in nodes]
    word = next((stop for stop in unknown if stop not in numeric), unknown[0])
    if instance is None:
        cause = "is not a customer's number. Names are read only together with the instance."
    elif instance.names is None:
        cause = "is not a customer's number, and the instance has no names."
    else:
        cause = "is not the name of a customer. Spell it as the instance does."
    raise InputError(f"the stop {quoted(word)} {cause}", stops.file, stops.rows.get(str(word)))


def _matched(given: list[NodeLabel], labels: Sequence[str]) -> NodeOfStop:
    exact = {label: node for node, label in enumerate(labels)}
    alike = places_of(map(name_key, labels))
    nodes = {}
    for stop in given:
        if str(stop) in exact:
            nodes[stop] = exact[str(stop)]
        elif len(found := alike.get(name_key(str(stop)), ())) == 1:
            nodes[stop] = found[0]
        elif stop == DEPOT or _is_depot_word(stop):
            nodes[stop] = DEPOT
    return nodes


def _by_number(stops: Stops, instance: Instance, notes: list[str]) -> NodeOfStop:
    """The likeliest of the numberings that name every customer."""
    readings = _numberings(stops, instance)
    if stops.numbering is not None:
        return _as_told(stops, readings, stops.numbering)
    whole = [(name, nodes) for name, nodes in readings if _covers(stops, nodes, instance)]
    given = set(stops.flat)
    if not given:
        return {}
    if not whole and given.isdisjoint(instance.customers):
        whole = [(name, nodes) for name, nodes in readings if name == "ids" and given <= set(nodes)]
    if not whole:
        notes += _hints(stops, len(instance.customers))
        return {}
    (chosen, nodes), *others = _likeliest_first(whole, stops, instance)
    if chosen != "positions" and "positions" not in dict(others):
        notes.append(f"The stops were read as {_MEANINGS[chosen]}: they do not fit as positions.")
    elif nodes.get(len(instance.demands)) == DEPOT:
        notes.append(f"The stop {len(instance.demands)} was read as a copy of the depot.")
    for name, other in others:
        # Among optional customers, nearly any routes also fit when they are counted from 1.
        if instance.prizes is not None and (name == "nodes" or other.get(1) == DEPOT):
            continue
        if any(other[stop] != nodes[stop] for stop in given):
            checked = _check_as(name, stops, instance)
            if checked.cost is None or (name == "indices" and not checked.feasible):
                continue
            notes.append(
                f"The stops were read as {_MEANINGS[chosen]}. They could also be "
                f"{_MEANINGS[name]}, and would then cost {checked.cost:.10g}"
                f"{'' if checked.feasible else ' and break a rule'}. "
                f"If they are, check them with --numbering {name}."
            )
            break
    return nodes


def _likeliest_first(readings: Readings, stops: Stops, instance: Instance) -> Readings:
    """First the readings that give a file's stated cost, or without one, a table's own ids.

    Our own files state a cost, so a file without one was written by someone who saw the ids.
    """
    if not stops.is_saved or len(readings) < 2:
        return readings

    def is_likely(numbering: Numbering) -> bool:
        if stops.cost is None:
            return numbering == "ids" and instance.prizes is None
        return stops.states_cost(_check_as(numbering, stops, instance).cost)

    return sorted(readings, key=lambda reading: not is_likely(reading[0]))


def _check_as(numbering: Numbering, stops: Stops, instance: Instance) -> Check:
    stops = replace(stops, numbering=numbering)
    if stops.form == "arcs":
        return check_given_arcs(stops, instance)
    lists = node_lists(stops, instance, [])
    return check(instance, (r for row in lists for r in split_at_depots(row, instance.depots)))


def _numberings(stops: Stops, instance: Instance) -> Readings:
    size = len(instance.demands)
    positions: dict[NodeLabel, int] = {node: node for node in range(size)}
    ends_at_copy = all(len(row) > 1 and row[-1] == size for row in stops.lists)
    if {"routes": ends_at_copy, "arcs": DEPOT in stops.flat}.get(stops.form):
        positions[size] = DEPOT  # many models end their routes at a copy of the depot
    ids = [
        {number_or_word(label): node for node, label in enumerate(labels)}
        for labels in _labels(instance)
    ]
    ids = [nodes for nodes in ids if sum(isinstance(stop, int) for stop in nodes) >= size - 1]
    # A file that counts its nodes from 1 may have its depot anywhere.
    from_one: dict[NodeLabel, int] = {node + 1: node for node in range(size)}
    in_file = instance.provenance.file_ids
    counts_from_one = set(in_file) == set(map(str, from_one))
    if counts_from_one:
        from_one = {int(label): node for node, label in enumerate(in_file)}
    if len(stops.lists) == 1:  # LKH adds a copy of the depot for each further vehicle
        from_one |= dict.fromkeys(range(size + 1, len(stops.lists[0]) + 1), DEPOT)
    own: Readings = [("ids", {DEPOT: DEPOT, **nodes}) for nodes in ids]
    first: Readings = [("positions", positions)]
    if len(instance.depots) > 1:
        first.append(("indices", dict(enumerate([*instance.depots, *instance.customers]))))
    if counts_from_one:
        return [*first, ("nodes", from_one), *own]
    return [*first, *own, ("nodes", from_one)]


def _as_told(stops: Stops, readings: Readings, numbering: Numbering) -> NodeOfStop:
    if numbering == "positions" or (numbering == "indices" and "indices" not in dict(readings)):
        return {}  # the tour check names what is no customer
    known = [nodes for name, nodes in readings if name == numbering]
    nodes = max(known, key=lambda nodes: len(set(stops.flat) & set(nodes)), default={})
    for stop in stops.flat:
        if stop not in nodes:
            cause = f"the stop {stop} is not among {_MEANINGS[numbering]}. Check the instance."
            raise InputError(cause, stops.file)
    return nodes


def _covers(stops: Stops, nodes: NodeOfStop, instance: Instance) -> bool:
    """Whether all required customers are named, with the depot on every route or on none."""
    if not set(stops.flat) <= set(nodes):
        return False
    lists = [[nodes[stop] for stop in row] for row in stops.lists if row]
    plain = all(stop == DEPOT for stop in stops.flat if nodes[stop] == DEPOT)
    regular = plain or stops.form == "arcs" or len({DEPOT in row for row in lists}) == 1
    prizes = instance.prizes
    required = {i for i in instance.customers if prizes is None or prizes[i] == math.inf}
    return regular and {node for row in lists for node in row} >= required


def _hints(stops: Stops, customers: int) -> list[str]:
    given = stops.flat
    if customers + 1 in given and DEPOT not in given:
        return ["The stops were read as positions. They may be node numbers, each one too high."]
    if sorted(map(int, given)) == list(range(customers)) and stops.form == "routes":
        return ["The stop 0 was read as the depot. If customers count from 0, add 1 to each."]
    return []
