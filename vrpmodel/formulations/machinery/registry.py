"""The formulations by name. Pyomo loads only when one is chosen, so listing them is instant."""

from __future__ import annotations

import dataclasses
from collections.abc import Collection
from importlib import import_module
from typing import TYPE_CHECKING, Any

from vrpmodel import validation
from vrpmodel.errors import InputError
from vrpmodel.problem.instance import Instance, refuse_other_rules, require_instance

if TYPE_CHECKING:
    from vrpmodel.formulations.base import Formulation, Model

_CLASSES = {
    "three-index": "three_index.ThreeIndex",
    "mtz": "mtz.Mtz",
    "flow": "flow.Flow",
    "two-index": "two_index.TwoIndex",
    "set-partitioning": "set_partitioning.SetPartitioning",
    "paper": "paper.Paper",
}
CHOICES = ("auto", *_CLASSES)
NAMES = tuple(name for name in _CLASSES if name != "paper")  # the correct ones
SUBTOURS = ("mtz", "flow", "cuts")

_DEFAULTS = {"subtours": "mtz", "symmetry_breaking": False, "directed": True, "faults": None}


def build(
    instance: Instance,
    formulation: str = "auto",
    *,
    subtours: str = "mtz",
    symmetry_breaking: bool = False,
    directed: bool = True,
    faults: Collection[str] | None = None,
) -> Model:
    """A plain Pyomo model of the instance, to read, change, warm-start, solve or export.

    Nothing is pruned from it, so it stays right whatever constraint or objective is added.

    Args:
        instance: The problem. The model holds the rules that it has, and no others.
        formulation: `three-index`, `mtz`, `flow`, `two-index`, `set-partitioning` or `paper`.
            `auto` is `flow`, the strongest that is complete without cuts and stays small.
        subtours: How `three-index` bans subtours: `mtz`, `flow` or `cuts`.
        symmetry_breaking: Order the vehicles of each type in `three-index`. This is wrong once a
            constraint of yours tells them apart.
        directed: False gives `two-index` one variable for both directions of an edge.
        faults: Which faults `paper` keeps, of `visits`, `subtours` and `idle`. All by default.

    Returns:
        A `ConcreteModel` with the objective `total_distance`.

    Raises:
        LimitError: the model would have too many variables.
        UnsupportedError: `paper` cannot keep one of the instance's rules.

    Example:
        >>> instance = vrpmodel.Instance(
        ...     coordinates=[(0, 0), (3, 4), (6, 8)], demands=[0, 4, 5], capacity=10
        ... )
        >>> model = vrpmodel.build(instance, "flow")
        >>> model.apart = pyo.Constraint(expr=model.x[1, 2] + model.x[2, 1] == 0)
        >>> vrpmodel.solve(model).cost
        30.0
    """
    from vrpmodel.formulations.machinery.as_built import Origin
    from vrpmodel.formulations.machinery.construction import construct

    chosen = choose(
        instance,
        "flow" if formulation == "auto" else formulation,
        subtours=subtours,
        symmetry_breaking=symmetry_breaking,
        directed=directed,
        faults=faults,
    )
    model = construct(chosen)
    Origin(chosen, model).attach(model)
    return model


def model_of(problem: Instance | Model, formulation: str, **options: Any) -> Model:
    """An instance's model, or the given one. That refuses options which it would have to ignore."""
    from vrpmodel.formulations.machinery.as_built import Origin

    if isinstance(problem, Instance):
        return build(problem, formulation, **options)
    name = Origin.of(problem).formulation.name
    if changed_options(options) or formulation not in ("auto", name):
        raise InputError(
            f"The model is already built, as {name}. Give the formulation and its options to build."
        )
    return problem


def choose(instance: Instance, name: str, **options: object) -> Formulation:
    """The formulation of that name. An option that it has no use for is refused."""
    from vrpmodel.formulations.rules import STATED_RULES

    require_instance(instance)
    refuse_other_rules(instance, STATED_RULES, "A formulation")
    validation.choice(name, "formulation", CHOICES)
    module, _, title = _CLASSES[name].partition(".")
    kind = getattr(import_module(f"vrpmodel.formulations.{module}"), title)
    given = changed_options(options)
    for option in given.keys() - {field.name for field in dataclasses.fields(kind)}:
        remedy = ", or choose three-index" if option in ("subtours", "symmetry_breaking") else ""
        raise InputError(
            f"The {name} formulation has no option {option}. Leave it out{remedy}.",
            arguments=[option],
        )
    formulation: Formulation = kind(instance, **given)
    return formulation


def changed_options(options: dict[str, object]) -> dict[str, object]:
    """The options that differ from their defaults."""
    return {key: value for key, value in options.items() if value != _DEFAULTS.get(key)}
