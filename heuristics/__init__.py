"""Routes from arrays: heuristics for the capacitated vehicle routing problem.

Each takes a `Problem` and returns lists of the customers 1..n, without the depot. Every customer
is served once. Routes may break a limit that the method could not meet: `vrpmodel.check` tells.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from heuristics.classical.genetic import genetic
from heuristics.classical.savings import SavingsStep, savings, trace_savings
from heuristics.classical.sweep import SweepStep, sweep, trace_sweep
from heuristics.classical.sweep_tabu import ExchangeStep, sweep_tabu, trace_exchange
from heuristics.problem import Problem
from heuristics.rules.features import UnsupportedRuleError
from heuristics.search.granular_tabu.method import granular_tabu
from heuristics.search.ruin_recreate.method import ruin_recreate

if TYPE_CHECKING:
    from heuristics.classical.fisher_jaikumar import fisher_jaikumar
    from heuristics.classical.gillett_miller import gillett_miller
    from heuristics.classical.holmes_parker import holmes_parker
    from heuristics.classical.mole_jameson import InsertionStep, mole_jameson, trace_insertion
    from heuristics.classical.nearest_neighbour import nearest_neighbour
    from heuristics.classical.paessens import paessens
    from heuristics.classical.petal import petal
    from heuristics.classical.route_first import route_first
    from heuristics.classical.solomon_insertion import solomon_insertion
    from heuristics.classical.two_phase import two_phase
    from heuristics.moves.descent import improve

__all__ = [
    "ExchangeStep",
    "InsertionStep",
    "Problem",
    "SavingsStep",
    "SweepStep",
    "UnsupportedRuleError",
    "fisher_jaikumar",
    "genetic",
    "gillett_miller",
    "granular_tabu",
    "holmes_parker",
    "improve",
    "mole_jameson",
    "nearest_neighbour",
    "paessens",
    "petal",
    "route_first",
    "ruin_recreate",
    "savings",
    "solomon_insertion",
    "sweep",
    "sweep_tabu",
    "trace_exchange",
    "trace_insertion",
    "trace_savings",
    "trace_sweep",
    "two_phase",
]

# The other names load on first use. A method's module has the method's name.
_MODULES = {
    "InsertionStep": "classical.mole_jameson",
    "improve": "moves.descent",
    "trace_insertion": "classical.mole_jameson",
}

if not TYPE_CHECKING:  # or a type checker would accept any name

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        module = _MODULES.get(name, f"classical.{name}")
        return getattr(import_module(f"{__name__}.{module}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
