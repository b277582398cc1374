"""From a model or an instance to a result: starts, solver sessions, cuts and bounds.

The names load on first use, as a proof of an instance has no need of Pyomo.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from vrpmodel.solving.adopted.adoption import adopt
    from vrpmodel.solving.dispatch import solve
    from vrpmodel.solving.exporting import export
    from vrpmodel.solving.lp_bounds import bounds
    from vrpmodel.solving.starts.model_start import warm_start

__all__ = ["adopt", "bounds", "export", "solve", "warm_start"]

_HOMES = {
    "adopt": "adopted.adoption",
    "bounds": "lp_bounds",
    "export": "exporting",
    "solve": "dispatch",
    "warm_start": "starts.model_start",
}

if not TYPE_CHECKING:  # or a type checker would accept any misspelt name

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
