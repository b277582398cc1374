"""Added constraints."""

import pyomo.environ as pyo


def serve_first(model, customer):
    """5.1: some vehicle drives there straight from the depot.

    Fixing the position at 1 works too: a customer before it would need a position of 0 or less.
    """
    model.first_stop = pyo.Constraint(expr=model.arc[0, customer] == 1)


def require_load(model, least):
    """5.2: multiplying by `used` switches the rule off for a vehicle that stays at home."""

    @model.Constraint(model.VEHICLES)
    def full_enough(m, k):
        return sum(m.demand[i] * m.serves[i, k] for i in m.CUSTOMERS) >= least * m.used[k]


def pay_overtime(model, shift, rate):
    """5.3: overtime is at least 0 and at least the excess. Its cost pushes it down to that."""
    model.overtime = pyo.Var(model.VEHICLES, domain=pyo.NonNegativeReals)

    @model.Constraint(model.VEHICLES)
    def covers_excess(m, k):
        return m.overtime[k] >= sum(m.distance[i, j] * m.x[i, j, k] for i, j in m.ARCS) - shift

    model.total_distance.expr += rate * sum(model.overtime[k] for k in model.VEHICLES)
