"""Readable Pyomo models, heuristics and exact proofs for the capacitated vehicle routing problem.

The names in `__all__` are the public interface. They load on first use, so that importing the
package, or checking routes, never waits for Pyomo, Numba or matplotlib.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from vrpmodel import display, shadowing

shadowing.require_own_heuristics()

if TYPE_CHECKING:
    pass

_HOMES = {
    "errors": [
        "InputError", "LimitError", "MissingDependencyError", "SolverError", "UnsupportedError",
        "VrpModelError", "WarmStartError",
    ],
    "instance": ["Instance"],
    "result": ["Result"],
    "tours": ["Check", "check"],
    "worked_example": ["example"],
    "formats": ["from_graph", "read", "read_solution", "write", "write_solution"],
    "formulations": ["build"],
    "solving": ["bounds", "export", "solve", "warm_start"],
    "verification": ["Candidate", "Report", "counterexample", "generate", "verify"],
    "studying": ["Study", "study"],
    "views.mathematics": ["equations"],
    "views.stepwise": ["steps"],
    "views.plots": ["plot_comparison", "plot_fractional", "plot_progress", "plot_routes"],
}  # fmt: skip
_MODULE_OF = {name: module for module, names in _HOMES.items() for name in names}

__all__ = sorted(_MODULE_OF)


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'vrpmodel' has no attribute {name!r}")
    return getattr(import_module(f"vrpmodel.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return __all__


display.install_renderer(lambda shown: import_module("vrpmodel.views.notebook").as_html(shown))
