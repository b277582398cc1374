"""What is known of the solvers that Pyomo can call, and how to get hold of one."""

import logging
import math
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from typing import Any

import pyomo.environ as pyo

from vrpmodel.backends.solver_answer import Solver
from vrpmodel.backends.solver_call import captured_output
from vrpmodel.errors import InputError, MissingDependencyError

_SEEDS = 2_000_000_000  # every solver takes this many


@dataclass(frozen=True)
class Dialect:
    """A solver's names for its options.

    Attributes:
        no_gap: the options that make `optimal` mean optimal. Without them it proves nothing.
        tolerance: the relative error that its proof still has.
        own_threads: the count of threads that it uses unasked, where that is fixed.
        first_seed: the least seed that gives a repeatable run.
        took_start, too_large, infeasible_lp: patterns of what it says when it takes a start, of a
            model past its licence, and of an infeasible LP on which Pyomo reports no verdict.
    """

    install: str = "Install it, and put its program on the PATH."
    no_gap: Mapping[str, float | str] = field(default_factory=dict)
    seconds: str | None = None
    threads: str | None = None
    own_threads: int | None = None
    seed: str | None = None
    first_seed: int = 0
    tolerance: float = 0.0
    took_start: str | None = None
    too_large: str | None = None
    infeasible_lp: str | None = None

    def options(self, solver: Solver, seconds: float) -> dict[str, float | str]:
        wishes = [
            (self.seconds, seconds if math.isfinite(seconds) else None),
            (self.threads, None if solver.threads == self.own_threads else solver.threads),
            (self.seed, self.first_seed + solver.seed % _SEEDS),
        ]
        known = {name: value for name, value in wishes if name and value is not None}
        return {**self.no_gap, **known}


def says(log: str, pattern: str | None) -> bool:
    return pattern is not None and re.search(pattern, log) is not None


_DIALECTS = {
    "cbc": Dialect(
        "Install it with `apt install coinor-cbc`, `brew install cbc` or "
        "`conda install -c conda-forge coincbc`.",
        {
            "ratioGap": 0,
            "allowableGap": 0,
            "increment": 1e-6,
            "preprocess": "off",  # it crashes on some starts
            # It drops a whole node whose solution is nearly integer and fails once rounded.
            "integerTolerance": 1e-11,
            "scaling": "off",  # the model is scaled already, and its own scaling does the same harm
        },
        seconds="sec",
        threads="threads",
        own_threads=1,
        seed="randomCbcSeed",
        first_seed=1,  # 0 stands for the time of day
        tolerance=1e-7,
        took_start="MIPStart provided solution",
    ),
    "glpk": Dialect(
        "Install it with `apt install glpk-utils`, `brew install glpk` or "
        "`conda install -c conda-forge glpk`.",
        # Its integer presolver loses solutions where a row's numbers differ much in size.
        {"mipgap": 0, "nointopt": ""},
        seconds="tmlim",
        infeasible_lp="HAS NO PRIMAL FEASIBLE SOLUTION",
        tolerance=1e-7,
    ),
    "gurobi": Dialect(
        "Install it with `pip install gurobipy`. Large models need a licence.",
        {"MIPGap": 0, "MIPGapAbs": 0},
        seconds="TimeLimit",
        threads="Threads",
        seed="Seed",
        took_start="Loaded user MIP start|User MIP start produced solution",
        too_large="too large for size-limited license",
    ),
    "cplex": Dialect(
        "Install it with `pip install cplex`. Large models need a licence.",
        {"mip_tolerances_mipgap": 0, "mip_tolerances_absmipgap": 0},
        seconds="timelimit",
        threads="threads",
        seed="randomseed",
        took_start="defined initial solution",
        too_large=r"Error +1016",
    ),
    "scip": Dialect(
        "Install it with `pip install pyscipopt`.",
        {"limits/gap": 0, "limits/absgap": 0},
        seconds="limits/time",
        threads="lp/threads",
        seed="randomization/randomseedshift",
        took_start="found by completesol",
    ),
    "xpress": Dialect(
        "Install it with `pip install xpress`. Large models need a licence.",
        {"miprelstop": 0, "mipabsstop": 0, "miprelcutoff": 0, "mipaddcutoff": -1e-6},
        seconds="timelimit",
        threads="threads",
        seed="randomseed",
        took_start=r"User solution \(.*\) accepted",
        too_large="too many rows and columns",
    ),
}


def dialect_of(name: str) -> Dialect:
    """`gurobi_direct` and `appsi_gurobi` speak as `gurobi` does."""
    return _DIALECTS.get(name.removeprefix("appsi_").partition("_")[0], Dialect())


def open_solver(name: str) -> Any:
    if not isinstance(name, str) or name not in pyo.SolverFactory:
        raise InputError(
            f"Pyomo knows no solver {name!r}. Choose from highs, {', '.join(_DIALECTS)}, "
            "or another that `pyomo help --solvers` lists."
        )
    licence_notices = captured_output if dialect_of(name).too_large else nullcontext
    # `cplex` and `scip` name programs, which pip's packages of the same solvers do not have.
    for candidate in (name, f"{name}_direct"):
        if candidate in pyo.SolverFactory:
            with quiet_pyomo(), licence_notices():
                solver = pyo.SolverFactory(candidate)
                if candidate == "appsi_gurobi":
                    # Once collected, it would free the environment of every Gurobi model, aloud.
                    solver.release_license = lambda: None
                if solver.available(exception_flag=False):
                    return solver
    raise MissingDependencyError(
        f"The solver {name} is not installed. {dialect_of(name).install} "
        "HiGHS, the default, needs no installing."
    )


@contextmanager
def quiet_pyomo() -> Iterator[None]:
    """Pyomo logs to standard output, which belongs to the result."""
    logger = logging.getLogger("pyomo")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)
