"""A sum that is safe in a constraint."""

from collections.abc import Iterable

from pyomo.core.expr import LinearExpression

from vrpmodel.formulations.base import Sum, Variable


def sum_of(variables: Iterable[Variable]) -> Sum:
    """Like `sum`, but quicker, and still an expression when there is no term."""
    return LinearExpression(list(variables))
