"""Writing a model and its start to files, for another solver."""

import os
from dataclasses import dataclass, field
from itertools import chain, count
from pathlib import Path
from typing import Any
from xml.sax.saxutils import quoteattr

from pyomo.core import TextLabeler

from vrpmodel import validation
from vrpmodel.backends.solver_table import quiet_pyomo
from vrpmodel.errors import InputError, UnsupportedError
from vrpmodel.formats.text import atomic
from vrpmodel.formulations.base import Model
from vrpmodel.formulations.machinery.as_built import Origin
from vrpmodel.formulations.machinery.registry import model_of
from vrpmodel.problem.instance import Instance
from vrpmodel.solving.horizons import read_model
from vrpmodel.solving.model_arcs import ModelArcs
from vrpmodel.solving.settings import budget_for
from vrpmodel.solving.starts.model_start import starting_values
from vrpmodel.solving.starts.start_routes import Start, StartSource

_START_SUFFIXES = {"highs": ".start", "gurobi": ".mst", "cplex": ".mst"}
_CONSTANT = "ONE_VAR_CONSTANT"  # the variable through which Pyomo writes a constant


@dataclass(frozen=True)
class Export:
    """The files that were written. `start` is None where there were no feasible routes."""

    model: Path
    start: Path | None
    formulation: str
    variables: int
    constraints: int
    start_cost: float | None
    notes: list[str] = field(default_factory=list)

    def to_dict(self) -> dict[str, Any]:
        """What was written, under the keys of `vrpmodel export --json`."""
        start = None if self.start is None else str(self.start)
        return vars(self) | {"model": str(self.model), "start": start}


def export(
    problem: Instance | Model,
    path: str | os.PathLike[str],
    /,
    *,
    formulation: str = "auto",
    warm_start: StartSource = "auto",
    start_format: str = "highs",
    subtours: str = "mtz",
    symmetry_breaking: bool = False,
    seed: int = 0,
    time_limit: float | None = 60,
) -> Export:
    """Write a model as .lp or .mps with readable names, and its start beside it.

    Args:
        problem: An instance, a model from `build` with any changes, or a model from `adopt`.
        path: The model's file, whose name ends in .lp or .mps.
        formulation, subtours, symmetry_breaking: For an instance, as in `build`.
        warm_start: Where the start comes from, as in `solve`.
        start_format: `highs` writes NAME.start; `gurobi` and `cplex` write NAME.mst.
        seed, time_limit: For the heuristics that make the start.

    Returns:
        The paths that were written, the model's size and the start's cost.

    Raises:
        UnsupportedError: The formulation is incomplete without the cuts that a solve adds.

    Example:
        >>> written = vrpmodel.export(vrpmodel.example(), "example.lp")
        >>> written.model.name, written.start.name
        ('example.lp', 'example.start')
    """
    target = Path(path)
    validation.choice(start_format, "start_format", _START_SUFFIXES)
    if target.suffix.lower() not in (".lp", ".mps"):
        raise InputError("A model is written as .lp or .mps. End the name with one.", target)
    start_path = target.with_suffix(_START_SUFFIXES[start_format])
    atomic.require_writable(target)
    atomic.require_writable(start_path)
    model = model_of(problem, formulation, subtours=subtours, symmetry_breaking=symmetry_breaking)
    chosen = Origin.of(model).formulation
    if chosen.lazy is not None:
        raise UnsupportedError(
            f"This {chosen.name} model is incomplete without the cuts that a solve adds, so "
            "another solver would return subtours. Export flow, mtz, or three-index with "
            "subtours mtz or flow."
        )
    notes = ["This model has faults on purpose: its optimum is wrong."] if chosen.flaws else []
    budget = budget_for(time_limit)
    start = Start(chosen.start_instance, warm_start, budget, validation.whole_number(seed, "seed"))
    matrix, doubt = read_model(model)
    notes += [] if doubt is None else [doubt]
    arcs = ModelArcs(chosen, matrix)
    values, report = starting_values(arcs, start, notes, budget.expired)
    names = _write_model(model, target)
    if values is not None:
        pairs = zip(matrix.variables, (values + matrix.origins).tolist(), strict=True)
        named = {names[id(variable)]: value for variable, value in pairs if id(variable) in names}
        if _CONSTANT.encode() in target.read_bytes():
            named[_CONSTANT] = 1.0
        objective = matrix.sign * matrix.value(values)
        atomic.write_text(start_path, _start_text(start_format, named, objective))
    elif start_path.exists():
        notes.append(f"There is no start for this model: {start_path} is an older file.")
    return Export(
        model=target,
        start=None if values is None else start_path,
        formulation=chosen.name,
        variables=len(matrix.variables),
        constraints=len(matrix.rows) + len(matrix.nonlinear_rows),
        start_cost=report.cost,
        notes=notes,
    )


def _write_model(model: Model, target: Path) -> dict[int, str]:
    """Write the file, and give the name that each variable has in it, by the variable's id."""
    title, options = model.local_name, {"labeler": _Labels()}
    with quiet_pyomo(), atomic.replacing(target) as draft:
        try:
            model.name = _in_ascii(title)
            _, key = model.write(str(draft), target.suffix[1:].lower(), io_options=options)
        except (RuntimeError, ValueError) as error:
            raise UnsupportedError(f"Pyomo cannot write this model: {error}", target) from error
        finally:
            model.name = title
    return dict(model.solutions.symbol_map.pop(key).byObject)


class _Labels:
    """Pyomo's readable names, in ASCII. Those that its spelling makes equal get a number."""

    def __init__(self) -> None:
        self._spelled = TextLabeler()
        self._owners: dict[str, object] = {}

    def __call__(self, part: object) -> str:
        stem = _in_ascii(self._spelled(part))
        labels = chain([stem], (f"{stem}_{number}" for number in count(2)))
        return next(name for name in labels if self._owners.setdefault(name, part) is part)


def _in_ascii(name: str) -> str:
    """Pyomo writes in the locale's encoding, which may have no other letters."""
    return "".join(letter if letter.isascii() else f"u{ord(letter):04x}" for letter in name)


def _start_text(form: str, values: dict[str, float], objective: float) -> str:
    pairs = [f"{name} {value:.17g}" for name, value in values.items()]
    if form == "highs":
        head = ["Model status", "Unknown", "", "# Primal solution values", "Feasible"]
        lines = [*head, f"Objective {objective:.17g}", f"# Columns {len(pairs)}", *pairs]
    elif form == "gurobi":
        lines = ["# MIP start", *pairs]
    else:
        lines = [
            '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>',
            '<CPLEXSolution version="1.2">',
            ' <header solutionName="start"/>',
            " <variables>",
            *(f'  <variable name={quoteattr(n)} value="{v:.17g}"/>' for n, v in values.items()),
            " </variables>",
            "</CPLEXSolution>",
        ]
    return "\n".join(lines) + "\n"
