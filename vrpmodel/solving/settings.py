"""The options of a solve, checked once."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from heuristics import registry
from vrpmodel import validation
from vrpmodel.backends.solver_answer import HIGHS_NAMES, Solver
from vrpmodel.errors import InputError
from vrpmodel.formulations import CHOICES, SUBTOURS
from vrpmodel.formulations.machinery.registry import changed_options
from vrpmodel.problem.result import Progress
from vrpmodel.progress.budget import Budget

if TYPE_CHECKING:
    from vrpmodel.formulations.machinery.as_built import Origin

Listener = Callable[[Progress], None]


@dataclass(frozen=True)
class Settings:
    """`options` are the formulation's own, where they differ from the defaults."""

    method: str
    iterations: int | None
    formulation: str
    options: dict[str, Any]
    solver: Solver
    cuts: bool
    prover: bool | None
    memory_limit: float
    progress: Listener | None

    @staticmethod
    def checked(
        *,
        method: str = "exact",
        iterations: int | None = None,
        formulation: str = "auto",
        subtours: str = "mtz",
        symmetry_breaking: bool = False,
        solver: str = "highs",
        seed: int = 0,
        threads: int | None = None,
        cuts: bool = True,
        prover: bool | None = None,
        memory_limit: float = 4.0,
        progress: Listener | None = None,
    ) -> "Settings":
        """The settings for these arguments of `solve`. A wrong one raises InputError."""
        validation.choice(method, "method", ("exact", *registry.NAMES))
        validation.choice(formulation, "formulation", CHOICES)
        validation.choice(subtours, "subtours", SUBTOURS)
        if threads is not None:
            threads = validation.whole_number(threads, "threads", least=1)
        if iterations is not None:
            iterations = validation.whole_number(iterations, "iterations")
            if method == "exact":
                raise InputError(
                    "iterations is for a heuristic method. An exact solve has time_limit.",
                    arguments=["iterations", "time_limit"],
                )
        if method == "exact" and solver not in HIGHS_NAMES:
            from vrpmodel.backends.solver_table import require_solver  # it loads Pyomo

            require_solver(solver)
        return Settings(
            method=method,
            iterations=iterations,
            formulation=formulation,
            options=changed_options({"subtours": subtours, "symmetry_breaking": symmetry_breaking}),
            solver=Solver(solver, validation.whole_number(seed, "seed"), threads),
            cuts=cuts,
            prover=None if prover is None else validation.flag(prover, "prover"),
            memory_limit=validation.number(memory_limit, "memory_limit", positive=True),
            progress=progress,
        )


def budget_for(time_limit: float | None) -> Budget:
    if time_limit is None or time_limit == math.inf:
        return Budget()
    return Budget(validation.number(time_limit, "time_limit"))


def require_as_built(origin: "Origin", formulation: str, **options: object) -> None:
    """Refuse options that a model which is already built would have to ignore."""
    name = origin.formulation.name
    if changed_options(options) or formulation not in ("auto", name):
        raise InputError(
            f"The model is already built, as {name}. Give the formulation and its options to build."
        )
