"""The step that extends resources along an arc: once for kernels, and once for NumPy.

Driving from i to j turns the value x[r] of each resource r, one after another, into

    x[r] = max(x[r] + at_node[r][i] + on_arc[r][i, j], lower[r][j], x[s])

where s is the resource that r is raised to, if there is one. The result must not pass
`upper[r][j]`. The depot's lower end is where a route starts, and raises nothing on its return.

The step never turns a smaller value into a larger result. Dominance rests on that, and so does
every shortcut: sums, the prover's critical resource and the screens of `moves` take only the first
term or two, which gives a value that is exact for their resources and never too high for others.
The same step leads back from a route's end, on the reversed arcs and in reversed order, with each
latest value negated: the range is then [-upper, -lower], and s is raised to r.

A further rule adds a column to `ranges` and its term to both forms of the step:

- Resources that bound each other (Irnich 2008). The last term becomes x[s] + offset[r][j], and s
  may come later than r. A shift with a free departure and windows [a, b] is the duration d and the
  negated latest departure e, with d = max(d + t[i, j], e + a[j]) and then e = max(e, d - b[j]).
  Values are updated in place, so d reads the old e, and e the new d.
- Several openings. The middle term becomes the start of the first opening at j that has not closed
  by x[r] + at_node[r][i] + on_arc[r][i, j]. `lower` and `upper` stay the ends of all the openings.
- A price on a value. After the step the route pays rate[r][j] * max(0, x[r] - due[r][j]). That
  changes no value, so it stands beside the test of `upper`, where a caller adds up its cost.
"""

from collections.abc import Sequence

import numpy as np

from heuristics.compilation import lean_kernel
from heuristics.problem import Flags, Floats, Ints
from heuristics.rules.networks import Resource, RouteSum

FORWARD, BACKWARD = 0, 1
LOWER, UPPER = 0, 1  # the columns of `ranges`


def ranges(resource: Resource) -> Floats:
    """What the step needs to know of the node that it arrives at, [node, LOWER or UPPER]."""
    table = np.empty((len(resource.lower), 2))
    table[:, LOWER], table[:, UPPER], table[0, LOWER] = resource.lower, resource.upper, -np.inf
    return table


def sources(resources: Sequence[Resource]) -> Ints:
    """The position that each resource is raised to, or -1, as [FORWARD or BACKWARD, resource]."""
    table = np.full((2, len(resources)), -1, dtype=np.int64)
    for target, resource in enumerate(resources):
        if (source := resource.raised_to) is not None:
            table[FORWARD, target], table[BACKWARD, source] = source, target
    return table


def uses(resource: Resource | RouteSum, tails: Ints, heads: Ints) -> Floats:
    """What each of these arcs adds, with the node that it leaves."""
    at_node, on_arc = resource.at_node[tails], resource.on_arc
    return at_node if on_arc is None else at_node + on_arc[tails, heads]


@lean_kernel
def extend(value: float, use: float, at_head: Floats, values: Floats, source: int) -> float:
    """One resource after an arc. `at_head` is a row of `ranges`, and `values` is x."""
    value += use
    value = value if value > at_head[LOWER] else at_head[LOWER]  # `max` is slow to compile
    return values[source] if source >= 0 and values[source] > value else value


def extend_all(resources: Sequence[Resource], values: Floats, tails: Ints, heads: Ints) -> Flags:
    """Extend many paths, `values[resource, ...]`, in place. Tells which values pass their limit."""
    too_high = np.empty(values.shape, dtype=bool)
    for r, resource in enumerate(resources):
        at_heads = ranges(resource).take(heads, axis=0)
        values[r] = np.maximum(values[r] + uses(resource, tails, heads), at_heads[..., LOWER])
        if resource.raised_to is not None:
            values[r] = np.maximum(values[r], values[resource.raised_to])
        too_high[r] = values[r] > at_heads[..., UPPER]
    return too_high
