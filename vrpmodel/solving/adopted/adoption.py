"""`adopt`: a user's own model, seen as a formulation of which only the arcs are known."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.block import BlockData
from pyomo.core.base.var import VarData

from vrpmodel.errors import InputError
from vrpmodel.formulations.base import ArcVariables, Formulation, Model, Parts
from vrpmodel.formulations.core.network import drives_home
from vrpmodel.formulations.machinery.as_built import Origin
from vrpmodel.problem.instance import Instance, require_instance
from vrpmodel.solving.adopted.index_positions import Entry, arc_positions, vehicle_of
from vrpmodel.solving.adopted.node_labels import NodeLabels


@dataclass(frozen=True)
class Adopted(Formulation):
    """`vehicles` counts the values of the indices that are no nodes, and is 1 without any."""

    variables: ArcVariables = field(default_factory=dict, repr=False, compare=False)
    undirected: bool = False
    vehicles: int = 1
    name = "adopted"

    @property
    def on_edges(self) -> bool:
        return self.undirected

    @property
    def start_instance(self) -> Instance:
        """The instance for a heuristic start, with no more vehicles than the model has."""
        instance = self.instance
        enough = max(
            2, instance.min_vehicles, instance.loads[0].deliveries.sum() / instance.capacity
        )
        most = instance.vehicles or len(instance.customers)
        # With several vehicle types, the further index may well stand for a type or a depot.
        if len(instance.fleet) == 1 and enough <= self.vehicles < most:
            return instance.replace(vehicles=self.vehicles)
        return instance

    def parts(self) -> Parts:
        return []

    def arc_variables(self, model: Model, vehicle_type: int | None = None) -> ArcVariables:
        return self.variables

    def typed_arc_variables(self, model: Model) -> list[ArcVariables]:
        return []


def adopt(
    model: Model,
    instance: Instance,
    arcs: Any = None,
    *,
    nodes: Iterable[Hashable] | None = None,
    end_depot: Any = None,
    indices: str | None = None,
) -> Model:
    """Say where the arc variables of your own Pyomo model are.

    Afterwards `warm_start`, `solve`, `check`, `export`, `equations` and the plots take the model.
    Its variables, constraints and objective stay as they are.

    Args:
        model: A ConcreteModel, or an instance of an AbstractModel.
        instance: The problem that the model states.
        arcs: The variable `x[i, j]`, with any further indices for vehicles, in any order. It may
            also be a dict of variables under such indices, or a list with one `x[i, j]` for each
            vehicle. Where no pair of nodes occurs in both directions, the variables are edges,
            and 2 is a trip there and back. The diagonal is ignored. By default, `model.x`.
        nodes: The model's label for each node, the depot first. By default the labels are 0..n,
            or the instance's names.
        end_depot: The label of a copy of the depot at which routes end. A list gives several
            copies, or one for each of several depots.
        indices: A letter for each index, such as "kij", where i is the tail and j the head. It is
            only needed where the model does not show which index is which.

    Returns:
        The same model.

    Raises:
        InputError: The indices of `arcs` do not fit the nodes.

    Example:
        >>> instance = vrpmodel.Instance(coordinates=[(0, 0), (3, 4)], demands=[0, 1], capacity=1)
        >>> model = pyo.ConcreteModel()
        >>> model.drive = pyo.Var([(1, 2), (2, 1)], domain=pyo.Binary)
        >>> model.length = pyo.Objective(expr=5 * model.drive[1, 2] + 5 * model.drive[2, 1])
        >>> model = vrpmodel.adopt(model, instance, arcs=model.drive, nodes=[1, 2])
        >>> vrpmodel.warm_start(model, [[1]])
        [[1]]
        >>> pyo.value(model.length)
        10.0
    """
    if not isinstance(model, BlockData):
        raise InputError(f"Give a Pyomo model first and then its Instance, not {model!r:.60}.")
    if not model.parent_component().is_constructed():
        raise InputError("This model is abstract. Adopt what model.create_instance(...) returns.")
    require_instance(instance)
    name, entries = _entries(model, arcs)
    labels = NodeLabels(instance, nodes, end_depot, {part for key, _ in entries for part in key})
    tail, head = arc_positions(model, name, entries, labels, indices)
    labels.require_match(name, [key for key, _ in entries], tail, head)

    pairs = {(key[tail], key[head]) for key, _ in entries if key[tail] != key[head]}
    undirected = not any((j, i) in pairs for i, j in pairs)
    if undirected and not instance.reversible and end_depot is None and drives_home(instance):
        raise InputError(
            f"{name} has one variable for both directions, but in this instance the direction of "
            f"a route matters. We found {name}{list(min(pairs, key=str))}, and expected "
            f"{name}{list(min(pairs, key=str)[::-1])} as well."
        )
    undirected &= instance.reversible
    variables: ArcVariables = {}
    for key, variable in entries:
        i, j = labels.nodes[key[tail]], labels.nodes[key[head]]
        if i != j:  # a loop is no part of a route: it marks an idle vehicle or a skipped customer
            variables.setdefault((j, i) if undirected and j < i else (i, j), []).append(variable)
    others = {vehicle_of(key, tail, head) for key, _ in entries}
    Origin(Adopted(instance, variables, undirected, len(others)), model, built=False).attach(model)
    return model


def _entries(model: Model, arcs: Any) -> tuple[str, list[Entry]]:
    """What to call the variables, and each of them with its index."""
    own = [variable.name for variable in model.component_objects(pyo.Var)]
    choice = f"The model's variables are {', '.join(own[:8]) or 'none'}."
    if arcs is None or isinstance(arcs, str):
        wanted, arcs = arcs or "x", model.find_component(arcs or "x")
        if arcs is None:
            raise InputError(
                f"The model has no {wanted}. Name its arc variables, as in "
                f"vrpmodel.adopt(model, instance, arcs=model.drive). {choice}"
            )
    name = getattr(arcs, "name", "arcs")
    listed = isinstance(arcs, list | tuple)
    entries: list[Entry] = []
    for vehicle, part in enumerate(arcs if listed else [arcs]):
        members = list(part.items()) if isinstance(part, Mapping | pyo.Var) else [(None, None)]
        if not all(isinstance(variable, VarData) for _, variable in members):
            raise InputError(f"arcs must be variables like x[i, j], and {name} is not. {choice}")
        for key, variable in members:
            index = key if isinstance(key, tuple) else () if key is None else (key,)
            entries.append(((*index, vehicle) if listed else index, variable))
    if any(variable.model() is not model.model() for _, variable in entries):
        raise InputError(f"{name} belongs to another model. Give this model's own variables.")
    return name, entries
