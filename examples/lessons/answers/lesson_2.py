"""Subtours."""

from itertools import accumulate, combinations

# 2.1: the depot's cycle takes a customer and a subtour at least two, so three subtours need seven.
arcs = [(0, 1), (1, 0), (2, 3), (3, 2), (4, 5), (5, 6), (6, 4)]


def smallest_big_m(instance):
    """2.2: M is the most stops that a route can have, which the lightest customers give."""
    return sum(load <= instance.capacity for load in accumulate(sorted(instance.demands[1:])))


def ban_pairs(model):
    """2.3: way 3 for the sets of two. It is not enough: larger subtours take their place."""

    @model.Constraint(list(combinations(model.CUSTOMERS, 2)))
    def no_pair(m, i, j):
        return m.arc[i, j] + m.arc[j, i] <= 1
