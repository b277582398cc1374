"""Whether two routes may be joined end to end, where their sums alone do not tell."""

from collections import defaultdict

import numpy as np

from heuristics.problem import Flags, Ints
from heuristics.rules.depots import parts
from heuristics.rules.extension import uses
from heuristics.rules.networks import Resource, RoutingRules
from heuristics.rules.routes import route_cost, route_fits
from heuristics.rules.tables import LOAD, Tables, tracked_resources

_MOST_REFUSALS = 10  # joins from one end of a route that may fail, before it is left alone


class JoinTest:
    """Finds a vehicle for each joined route, and rules out most joins that no vehicle could drive.

    The caller gives each route a key. A lone customer takes up no vehicle.
    """

    def __init__(self, rules: RoutingRules, tables: Tables) -> None:
        self._networks, self._limits = rules.networks, tables.limits
        self._network_of: dict[int, int] = {}
        self._spare = tables.counts.copy()
        # The smallest vehicles never run out. As in the plain problem, routes may be too many.
        self._endless = tables.limits[:, LOAD] == tables.limits[:, LOAD].min()
        self._refused: defaultdict[int, list[int]] = defaultdict(list)
        self._ends = [[_Ends(each) for each in own] for own in tracked_resources(rules)]

    def may_follow(self, tail: int) -> Flags:
        heads = np.zeros(len(self._networks[0].distances), dtype=bool)
        if len(self._refused[tail]) < _MOST_REFUSALS:
            for tracked in self._ends:
                heads |= np.all([ends.may_follow(tail) for ends in tracked], axis=0)
            heads[self._refused[tail]] = False
        return heads

    def loosest_limits(self, key: int) -> list[float]:
        return list(self._limits[self._endless | (self._spare_without(key) > 0)].max(axis=0))

    def admit(self, route: list[int], key: int, other: int, arc: tuple[int, int]) -> bool:
        """Put the joined route in the smallest vehicle that is left and can drive it."""
        spare, networks = self._spare_without(key, other), self._networks

        def rank(k: int) -> tuple[bool, float, float]:
            return spare[k] <= 0, self._limits[k, LOAD], route_cost(networks[k], route)

        for k in sorted(np.flatnonzero(self._endless | (spare > 0)).tolist(), key=rank):
            if route_fits(networks[k], route):
                spare[k] -= 1
                self._spare, self._network_of[key] = spare, k
                self._refused[route[-1]].clear()
                for tracked in self._ends:
                    for ends in tracked:
                        ends.follow(route)
                return True
        self._refused[arc[0]].append(arc[1])
        return False

    def _spare_without(self, *keys: int) -> Ints:
        spare = self._spare.copy()
        for key in keys:
            if key in self._network_of:
                spare[self._network_of[key]] += 1
        return spare


class _Ends:
    """A tracked resource at the ends of routes, without the legs to and from the depot."""

    def __init__(self, resource: Resource) -> None:
        self._resource = resource
        nodes = len(resource.at_node)
        nothing = np.broadcast_to(0.0, (nodes, nodes))
        self._arcs = nothing if resource.on_arc is None else parts(resource.on_arc)[0]
        self._least_leaving = resource.lower + resource.at_node  # from a route's last stop
        self._most_arriving = resource.upper.copy()  # at its first stop

    def may_follow(self, tail: int) -> Flags:
        return np.asarray(self._least_leaving[tail] + self._arcs[tail] <= self._most_arriving)

    def follow(self, route: list[int]) -> None:
        resource, stops = self._resource, np.array(route)
        used = np.append(0, uses(resource, stops[:-1], stops[1:]).cumsum())  # since the first stop
        least = used[-1] + (resource.lower[stops] - used).max()
        self._least_leaving[route[-1]] = least + resource.at_node[route[-1]]
        self._most_arriving[route[0]] = (resource.upper[stops] - used).min()
