"""What is known of the solvers that Pyomo can call, and how to get hold of one."""

import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import pyomo.environ as pyo

from vrpmodel.errors import InputError, MissingDependencyError

HIGHS_NAMES = ("highs", "appsi_highs")


@dataclass(frozen=True)
class Dialect:
    """A solver's names for its options.

    Attributes:
        no_gap: the options that make `optimal` mean optimal. Without them it proves nothing.
        tolerance: the relative error that its proof still has.
        took_start: what its log says when it takes a start.
        infeasible_lp: what its log says of an infeasible LP, where Pyomo reports no verdict.
        fragile: it is known to lose solutions, so HiGHS confirms its riskier claims.
    """

    install: str = "Install it, and put its program on the PATH."
    no_gap: Mapping[str, float | str] = field(default_factory=dict)
    seconds: str | None = None
    threads: str | None = None
    tolerance: float = 0.0
    took_start: str | None = None
    infeasible_lp: str | None = None
    fragile: bool = False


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
        tolerance=1e-7,
        took_start="MIPStart provided solution",
        fragile=True,
    ),
    "glpk": Dialect(
        "Install it with `apt install glpk-utils`, `brew install glpk` or "
        "`conda install -c conda-forge glpk`.",
        # Its integer presolver loses solutions where a row's numbers differ much in size.
        {"mipgap": 0, "nointopt": ""},
        seconds="tmlim",
        infeasible_lp="HAS NO PRIMAL FEASIBLE SOLUTION",
        fragile=True,
        tolerance=1e-7,
    ),
    "gurobi": Dialect(
        "Install it with `pip install gurobipy`. It needs a licence.",
        {"MIPGap": 0, "MIPGapAbs": 0},
        seconds="TimeLimit",
        threads="Threads",
    ),
    "cplex": Dialect(
        "Install CPLEX, or `pip install cplex` and choose cplex_direct. It needs a licence.",
        {"mip_tolerances_mipgap": 0, "mip_tolerances_absmipgap": 0},
        seconds="timelimit",
        threads="threads",
    ),
    "scip": Dialect(
        "Install it with `conda install -c conda-forge scip`.",
        {"limits/gap": 0, "limits/absgap": 0},
        seconds="limits/time",
    ),
    "xpress": Dialect(
        "Install it with `pip install xpress`. It needs a licence.",
        {"miprelstop": 0, "mipabsstop": 0, "miprelcutoff": 0, "mipaddcutoff": -1e-6},
        seconds="timelimit",
        threads="threads",
    ),
}


def dialect_of(name: str) -> Dialect:
    """`gurobi_direct` and `appsi_gurobi` speak as `gurobi` does."""
    return _DIALECTS.get(name.removeprefix("appsi_").partition("_")[0], Dialect())


def require_solver(name: str) -> None:
    if name not in HIGHS_NAMES:
        open_solver(name)


def open_solver(name: str) -> Any:
    if not isinstance(name, str) or name not in pyo.SolverFactory:
        raise InputError(
            f"Pyomo knows no solver {name!r}. Choose from highs, {', '.join(_DIALECTS)}, "
            "or another that `pyomo help --solvers` lists."
        )
    with quiet_pyomo():
        solver = pyo.SolverFactory(name)
        if not solver.available(exception_flag=False):
            raise MissingDependencyError(
                f"The solver {name} is not installed. {dialect_of(name).install} "
                "HiGHS, the default, needs no installing."
            )
    return solver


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
