"""The sweep and the exchange."""

import math


def swap_change(d, route, p, q):
    """1.1: four arcs go and four come, or three of each where the customers are neighbours."""
    walk = [0, *route, 0]
    before_a, a, after_a = walk[p : p + 3]
    before_b, b, after_b = walk[q : q + 3]
    outer = d[before_a, b] + d[a, after_b] - d[before_a, a] - d[b, after_b]
    if q == p + 1:
        return outer + d[b, a] - d[a, b]
    return outer + d[b, after_a] + d[before_b, a] - d[a, after_a] - d[before_b, b]


def sweep_from(instance, first):
    """1.2: four starts give the paper's groups: 7, 1, 9 and 11, which each begin one of them."""

    def angle(customer):
        x, y = instance.coordinates[customer] - instance.coordinates[0]
        return math.atan2(y, x)

    routes, room = [], -math.inf
    for customer in sorted(instance.customers, key=lambda i: (angle(i) - angle(first)) % math.tau):
        if instance.demands[customer] > room:
            routes.append([])
            room = instance.capacity
        routes[-1].append(customer)
        room -= instance.demands[customer]
    return routes


# 1.3: the ray starts between two close customers, so both vehicles cross the whole map.
points = [(10, 1), (-10, 1), (-10, -1), (10, -1)]
