"""The options of a solve, checked once."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from heuristics import registry
from vrpmodel import validation
from vrpmodel.backends.solver_answer import HIGHS_NAMES, Solver
from vrpmodel.errors import InputError
from vrpmodel.formulations import CHOICES, SUBTOURS
from vrpmodel.formulations.machinery.registry import changed_options
from vrpmodel.problem.result import Progress
from vrpmodel.progress.budget import Budget

Listener = Callable[[Progress], None]


@dataclass
class Settings:
    """The arguments of `solve`. A wrong one raises InputError.

    Of the formulation's own `options`, only those that differ from the defaults are kept.
    """

    formulation: str
    solver: Solver
    memory_limit: float
    method: str = "exact"
    iterations: int | None = None
    options: dict[str, Any] = field(default_factory=dict)
    cuts: bool = True
    prover: bool | None = None
    progress: Listener | None = None

    def __post_init__(self) -> None:
        name, seed, threads = self.solver.name, self.solver.seed, self.solver.threads
        validation.choice(self.method, "method", ("exact", *registry.NAMES))
        validation.choice(self.formulation, "formulation", CHOICES)
        validation.choice(self.options.get("subtours", "mtz"), "subtours", SUBTOURS)
        if threads is not None:
            threads = validation.whole_number(threads, "threads", least=1)
        if self.iterations is not None:
            self.iterations = validation.whole_number(self.iterations, "iterations")
            if self.method == "exact":
                raise InputError(
                    "iterations is for a heuristic method. An exact solve has time_limit.",
                    arguments=["iterations", "time_limit"],
                )
        if self.method == "exact" and name not in HIGHS_NAMES:
            from vrpmodel.backends.solver_table import open_solver  # it loads Pyomo

            open_solver(name)
        self.options = changed_options(self.options)
        self.solver = Solver(name, validation.whole_number(seed, "seed"), threads)
        self.prover = None if self.prover is None else validation.flag(self.prover, "prover")
        self.memory_limit = validation.number(self.memory_limit, "memory_limit", positive=True)


def budget_for(time_limit: float | None) -> Budget:
    if time_limit is None or time_limit == math.inf:
        return Budget()
    return Budget(validation.number(time_limit, "time_limit"))
