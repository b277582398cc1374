"""Ways to ban subtours that count stops, not loads, so they hold for customers without demand.

`BANS` are the choices of the three-index model, in place of the paper's equation 2-3.
"""

from collections.abc import Iterable
from functools import cached_property
from itertools import permutations

import pyomo.environ as pyo

from vrpmodel.formulations.base import Model, Part, Relation, Tours, Values
from vrpmodel.formulations.core import demands, network

# A demand below this share of the capacity is lost in a solver's tolerances.
LIGHT_SHARE = 1e-4


class ByPosition(Part):
    """Miller, Tucker and Zemlin (1960)."""

    def size(self) -> int:
        return len(self.instance.customers)

    def declare(self, model: Model) -> None:
        network.declare_links(model)
        model.position = pyo.Var(
            model.CUSTOMERS, bounds=lambda m, i: (1, len(m.CUSTOMERS)), doc="p: grows along a route"
        )

        @model.Constraint(
            model.LINKS,
            doc="(2-3) Miller-Tucker-Zemlin (MTZ): positions grow along arcs, so no cycle closes.",
        )
        def no_subtours(m: Model, i: int, j: int) -> Relation:
            return m.position[j] >= m.position[i] + 1 - len(m.CUSTOMERS) * (1 - m.arc[i, j])

    def values(self, model: Model, tours: Tours) -> Values:
        places = _places(self.instance.customers, tours)
        return ((model.position[i], place) for i, place in places.items())


class ByFlow(Part):
    """Gavish and Graves (1978)."""

    def size(self) -> int:
        return network.arc_count(self.instance)

    def declare(self, model: Model) -> None:
        optional = self.instance.prizes is not None
        model.tokens = pyo.Var(
            model.ARCS,
            bounds=lambda m, i, j: (0, len(m.CUSTOMERS)),
            doc="g: the tokens carried along the arc",
        )

        @model.Constraint(model.CUSTOMERS, doc="(2-3a) Each customer keeps a token from the depot.")
        def keep_token(m: Model, i: int) -> Relation:
            return sum(m.tokens[j, i] - m.tokens[i, j] for j in m.NODES if j != i) == (
                1 - m.left_out[i] if optional else 1
            )

        @model.Constraint(model.ARCS, doc="(2-3b) Tokens travel only where a vehicle does.")
        def carry_tokens(m: Model, i: int, j: int) -> Relation:
            return m.tokens[i, j] <= len(m.CUSTOMERS) * m.arc[i, j]

    def values(self, model: Model, tours: Tours) -> Values:
        for tour in tours:
            for served, arc in enumerate(tour.arcs):
                yield model.tokens[arc], len(tour.stops) - served


class ByCuts(Part):
    """Dantzig, Fulkerson and Johnson (1954)."""

    def declare(self, model: Model) -> None:
        network.declare_subsets(model)

        @model.Constraint(model.SUBSETS, doc="(2-3) No set of customers holds a cycle.")
        def no_subtours(m: Model, S: frozenset[int]) -> Relation:
            return sum(m.arc[i, j] for i in S for j in S if j != i) <= len(S) - 1


BANS: dict[str, type[Part]] = {"mtz": ByPosition, "flow": ByFlow, "cuts": ByCuts}


class Ranks(Part):
    """For `mtz` and `flow`, whose loads do not change on a cycle of customers without demand."""

    @cached_property
    def _light(self) -> list[int]:
        amounts = demands.deliveries(self.instance)
        threshold = LIGHT_SHARE * min(self.instance.capacity, amounts.sum())
        return [i for i in self.instance.customers if amounts[i] <= threshold]

    def applies(self) -> bool:
        return len(self._light) > 1

    def size(self) -> int:
        return len(self._light)

    def declare(self, model: Model) -> None:
        model.LIGHT = pyo.Set(initialize=self._light, doc="Z: the customers with next to no demand")
        model.LIGHT_LINKS = pyo.Set(
            dimen=2, initialize=list(permutations(self._light, 2)), doc="Y: the arcs between those"
        )
        model.rank = pyo.Var(
            model.LIGHT, bounds=lambda m, i: (1, len(m.LIGHT)), doc="p: the place among those"
        )

        @model.Constraint(model.LIGHT_LINKS, doc="(Z1) Customers without demand form no cycle.")
        def rank_grows(m: Model, i: int, j: int) -> Relation:
            return m.rank[j] >= m.rank[i] + 1 - len(m.LIGHT) * (1 - m.x[i, j])

    def values(self, model: Model, tours: Tours) -> Values:
        return ((model.rank[i], place) for i, place in _places(self._light, tours).items())


def _places(customers: Iterable[int], tours: Tours) -> dict[int, int]:
    """Each of these customers' place among those on its route. One that is left out has 1."""
    places = dict.fromkeys(customers, 1)
    for tour in tours:
        places |= {i: place for place, i in enumerate((i for i in tour.stops if i in places), 1)}
    return places
