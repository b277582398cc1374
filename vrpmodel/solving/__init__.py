"""From a model or an instance to a result: starts, solver sessions, cuts and bounds."""

from vrpmodel.solving.dispatch import solve

__all__ = ["solve"]
