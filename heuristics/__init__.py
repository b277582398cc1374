"""Routes from arrays: heuristics for the capacitated vehicle routing problem.

Each takes a `Problem` and returns lists of the customers 1..n, without the depot. Every customer
is served once. Routes may break a limit that the method could not meet: `vrpmodel.check` tells.
"""

from heuristics.genetic import genetic
from heuristics.granular_tabu import granular_tabu
from heuristics.problem import Problem
from heuristics.ruin_recreate import ruin_recreate
from heuristics.savings import savings
from heuristics.sweep import SweepStep, sweep, trace_sweep
from heuristics.sweep_tabu import ExchangeStep, sweep_tabu, trace_exchange

__all__ = [
    "ExchangeStep",
    "Problem",
    "SweepStep",
    "genetic",
    "granular_tabu",
    "ruin_recreate",
    "savings",
    "sweep",
    "sweep_tabu",
    "trace_exchange",
    "trace_sweep",
]
