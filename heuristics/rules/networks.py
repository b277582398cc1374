"""A problem's rules as data: a network for each vehicle type, its resources, and prizes.

In every network node 0 is that network's own depot, and the customers are 1..n. Networks share the
arcs between customers, so a matrix of any depot but the first only reads like an array.
"""

from typing import NamedTuple

from heuristics.problem import Floats


class Resource(NamedTuple):
    """Something that a route uses up, and the range that it must lie in at each node.

    A route starts with `lower[0]`, and `extension.py` has the step along an arc. Nothing here is
    negative, so a value never falls, and a smaller one is never worse. The limits include their
    tolerance.
    """

    name: str
    at_node: Floats  # used on leaving the node; 0 at the depot
    on_arc: Floats | None  # None where arcs use nothing, which spares a matrix
    lower: Floats
    upper: Floats  # finite
    raised_to: int | None = None  # the position of an earlier resource, which raises no other

    @property
    def adds_up(self) -> bool:
        """Whether it is a plain sum along the route, with one limit."""
        one_limit = bool((self.upper == self.upper[0]).all())
        return one_limit and self.raised_to is None and not self.lower.any()

    @property
    def depends_on_order(self) -> bool:
        """Whether two orders of the same stops can differ in it."""
        return self.on_arc is not None or not self.adds_up


class RouteSum(NamedTuple):
    """A sum over a route's nodes and arcs, with terms of either sign, and the most that it may be.

    Only the whole route is judged, so a part of it may be above the limit. A lower limit is the
    same sum negated. It does not bind a vehicle that stays at home.
    """

    name: str
    at_node: Floats  # the depot's counts once
    on_arc: Floats | None  # finite
    limit: float  # with its tolerance


class Network(NamedTuple):
    """What vehicles of one type may do. A route costs `fixed_cost + distance_cost * distance`.

    Distances serve only as costs, since resources have their own matrices. So an edited model may
    put any arc costs there, negative ones too.
    """

    distances: Floats  # inf where there is no arc. Networks with the same arcs share this array
    distance_cost: float
    fixed_cost: float
    count: int  # type: ignore[assignment]  # the most routes of this type
    depot: int  # the problem's own number for node 0
    resources: tuple[Resource, ...]
    sums: tuple[RouteSum, ...] = ()  # only edited models have these


class RoutingRules(NamedTuple):
    """Network k stands for vehicle type k. All have the same resources and sums, in one order.

    The first resource is always the load that a route takes from the depot.
    """

    networks: tuple[Network, ...]
    prizes: Floats  # [node]: the price of leaving it out; inf where it is required
    min_routes: int  # of all types together
    max_routes: int

    @property
    def customers(self) -> range:
        return range(1, len(self.prizes))
