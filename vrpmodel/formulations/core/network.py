"""The nodes, the arcs and their distances.

`ARCS` has every pair of nodes, and a rule closes those that may not be driven. An open route keeps
its arc home, which takes no distance and no time, so open routes need no constraint of their own.
"""

from collections.abc import Collection
from itertools import permutations

import numpy as np
import pyomo.environ as pyo

from vrpmodel.formulations.base import Model
from vrpmodel.problem.checking.tours import Arc
from vrpmodel.problem.instance import Instance
from vrpmodel.problem.metrics import Floats


def declare_nodes(model: Model, instance: Instance) -> None:
    several = len(instance.depots) > 1
    model.NODES = pyo.Set(
        initialize=range(len(instance.demands)),
        doc=f"V: the {'depots' if several else 'depot 0'} and the customers",
    )
    model.CUSTOMERS = pyo.Set(initialize=instance.customers, doc="N: the customers")
    if several:
        model.DEPOTS = pyo.Set(initialize=instance.depots, doc="O: the depots")
    if has_types(instance):
        model.TYPES = pyo.Set(initialize=range(len(instance.fleet)), doc="T: the vehicle types")


def declare_arcs(model: Model, instance: Instance) -> None:
    model.ARCS = pyo.Set(
        dimen=2, initialize=list(permutations(model.NODES, 2)), doc="A: the arcs between nodes"
    )
    declare_distances(model, instance, model.ARCS)


def declare_distances(model: Model, instance: Instance, pairs: Collection[Arc]) -> None:
    note = "; 0 on the way home, as routes are open" if instance.open_routes else ""
    model.distance = pair_param(
        pairs, driven(instance, instance.distances), f"d: the distance{note}"
    )


def declare_links(model: Model) -> None:
    if model.component("LINKS") is None:
        links = list(permutations(model.CUSTOMERS, 2))
        model.LINKS = pyo.Set(dimen=2, initialize=links, doc="B: the arcs between customers")


def declare_subsets(model: Model) -> None:
    model.SUBSETS = pyo.Set(
        dimen=1, doc="W: the sets of customers, of which a solve adds only those that it needs"
    )


def node_param(nodes: Collection[int], values: Floats, doc: str) -> pyo.Param:
    return pyo.Param(nodes, initialize={i: float(values[i]) for i in nodes}, doc=doc)


def pair_param(pairs: Collection[Arc], values: Floats, doc: str) -> pyo.Param:
    rows = values.tolist()
    return pyo.Param(pairs, initialize={(i, j): rows[i][j] for i, j in pairs}, doc=doc)


def type_param(model: Model, values: list[float], doc: str, *, by_type: bool = True) -> pyo.Param:
    """A value for each vehicle type, or only the largest where the types need not be told apart."""
    if by_type:
        return pyo.Param(model.TYPES, initialize=dict(enumerate(values)), doc=doc)
    return pyo.Param(initialize=max(values), doc=doc)


def members_of_types(model: Model, types: list[int], doc: str) -> pyo.Set:
    """For each vehicle type, the places at which the list has it."""
    members = {v: [place for place, own in enumerate(types) if own == v] for v in model.TYPES}
    return pyo.Set(model.TYPES, initialize=members, doc=doc)


def arc_set(chosen: np.typing.NDArray[np.bool_], doc: str) -> pyo.Set:
    """The arcs that a square matrix marks."""
    return pyo.Set(
        dimen=2, initialize=[(i, j) for i, j in np.argwhere(chosen).tolist() if i != j], doc=doc
    )


def roads(instance: Instance) -> np.typing.NDArray[np.bool_]:
    """For each pair of nodes, whether there is a road. An open route needs none to get home."""
    exists: np.typing.NDArray[np.bool_] = np.isfinite(instance.distances)
    if instance.open_routes:
        exists[:, instance.depots] = True
    return exists


def driven(instance: Instance, matrix: Floats) -> Floats:
    """Distances or travel times, with 0 where nothing is driven."""
    counted = np.where(np.isfinite(instance.distances), matrix, 0.0)
    if instance.open_routes:
        counted[:, instance.depots] = 0
    return counted


def drives_home(instance: Instance) -> bool:
    """Whether routes end at their depot. If not, a user's model need have no arcs back there."""
    return not instance.open_routes


def has_types(instance: Instance) -> bool:
    """Whether the model has to know which type of vehicle drives an arc."""
    return len(instance.fleet) > 1 or len(instance.depots) > 1


def arc_count(instance: Instance) -> int:
    return len(instance.demands) * (len(instance.demands) - 1)
