"""Judging a heuristic."""

import math
from itertools import combinations, groupby, pairwise, permutations

import vrpmodel


def gap_range(cost, best, bound):
    """6.1: the optimum lies between the bound and the best routes known, which may be yours."""
    return cost / min(cost, best) - 1, cost / bound - 1


def improved(instance):
    """6.2: local search on one walk through all routes, in which each 0 is a visit to the depot.

    It starts from a route for each customer. Any feasible start will do.
    """

    def length(walk):
        if any(instance.demands[route].sum() > instance.capacity for route in routes_of(walk)):
            return math.inf
        return sum(instance.distances[arc] for arc in pairwise([0, *walk, 0]))

    walk = [node for customer in instance.customers for node in (customer, 0)]
    while length(best := min(neighbours(walk), key=length)) < length(walk) - 1e-9:
        walk = best
    return routes_of(walk)


def routes_of(walk):
    return [list(stops) for is_route, stops in groupby(walk, key=bool) if is_route]


def neighbours(walk):
    """Each walk that moving one stop, or swapping two, can give."""
    for p, q in permutations(range(len(walk)), 2):
        moved = list(walk)
        moved.insert(q, moved.pop(p))
        yield moved
    for p, q in combinations(range(len(walk)), 2):
        swapped = list(walk)
        swapped[p], swapped[q] = walk[q], walk[p]
        yield swapped


# 6.3: savings joins the two light customers first, as they are the farthest. The heavy ones then
# fit neither with them nor with each other, so three vehicles drive out where two would do.
hard_for_savings = vrpmodel.Instance(
    coordinates=[(0, 0), (11, 0), (11, 1), (10, 0), (10, 1)], demands=[0, 1, 1, 2, 2], capacity=3
)
