"""The rows that a solve adds to a model. All live in a scratch block and leave with it."""

import time
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import permutations, product, takewhile

import numpy as np
import pyomo.environ as pyo

from vrpmodel.backends.highs import HighsSession
from vrpmodel.backends.solver_answer import Outcome, Request
from vrpmodel.formulations.base import Lazy, Model, Relation
from vrpmodel.formulations.core.demands import vehicles_needed
from vrpmodel.formulations.machinery.sums import sum_of
from vrpmodel.formulations.machinery.tours import arcs_of
from vrpmodel.problem.checking.route_rules import drive
from vrpmodel.problem.checking.tours import Check
from vrpmodel.problem.metrics import Floats
from vrpmodel.solving.cut_loop.separation import violated_sets
from vrpmodel.solving.model_arcs import ModelArcs

# The rounds end once this many in a row have raised the bound by less than this share.
_PATIENCE, _LEAST_PROGRESS = 25, 1e-5


class Cuts:
    """Cuts that hold for all feasible routes, whatever else the model asks of them."""

    def __init__(self, block: Model, arcs: ModelArcs) -> None:
        block.cuts = self._rows = pyo.ConstraintList()
        self.arcs = arcs

    def __len__(self) -> int:
        return len(self._rows)

    def lp_rounds(
        self, session: HighsSession, request: Request
    ) -> Iterator[tuple[Outcome, list[frozenset[int]]]]:
        """Each LP solution with the sets whose cuts it breaks, which are then added."""
        deadline = time.monotonic() + request.time_limit
        bounds: list[float] = []

        def stop() -> bool:
            return request.stop() or time.monotonic() >= deadline

        while not stop():
            seconds = max(0, deadline - time.monotonic())
            outcome = session.relax(replace(request, time_limit=seconds))
            violated = []
            if outcome.termination == "optimal" and outcome.values is not None:
                violated = violated_sets(self.arcs.instance, self.arcs.flows(outcome.values), stop)
            yield outcome, violated
            bounds.append(outcome.bound)
            if not violated or _stalled(bounds):
                return
            self._add_capacity_cuts(takewhile(lambda _: not stop(), violated))

    def _add_capacity_cuts(self, groups: Iterable[frozenset[int]]) -> None:
        instance = self.arcs.instance
        self._add(self._border(group, vehicles_needed(instance, group)) for group in groups)

    def forbid(self, checked: Check, only: Lazy = None) -> bool:
        """Cut off the subtours and faulty routes of a solution, and say whether it had any.

        Besides what a model leaves to cuts, this catches what slips through a solver's
        tolerances, such as a route that is overloaded by a billionth.

        Args:
            only: leave other faults alone, in a model that allows them on purpose.
        """
        before = len(self)
        instance = self.arcs.instance
        subtours = [frozenset(cycle) for cycle in checked.subtours]
        if only == "subtours":
            self._add(self._border(group, 1) for group in subtours)
            return len(self) > before
        heavy = [route for route in checked.routes if vehicles_needed(instance, route) > 1]
        self._add_capacity_cuts([*subtours, *map(frozenset, heavy)])
        if only is None:
            self._add(self._route_bans(checked, heavy))
        return len(self) > before

    def exclude(self, values: Floats) -> None:
        """Cut off this one setting of the binary variables."""
        matrix = self.arcs.matrix
        binary = np.flatnonzero(matrix.binary)
        signs = np.where(values[binary] > 0.5, 1, -1).tolist()
        agreement = sum_of(s * matrix.variables[c] for s, c in zip(signs, binary, strict=True))
        self._add([agreement <= signs.count(1) - 1])

    def _route_bans(self, checked: Check, heavy: list[list[int]]) -> Iterator[Relation]:
        """A type drives not all arcs of a route that it fails on. Other orders and types may."""
        instance = self.arcs.instance
        for route, v in zip(checked.routes, checked.vehicle_types, strict=False):
            if route not in heavy and drive(instance, route, instance.fleet[v]).faults:
                yield self.arcs.total(arcs_of(route, instance.fleet[v].depot), v) <= len(route)

    def _border(self, group: frozenset[int], vehicles: int) -> Relation:
        """At least this many routes reach the group, in whichever form has fewer terms."""
        inside = sorted(group)
        outside = [node for node in range(len(self.arcs.instance.demands)) if node not in group]
        # Only the form that counts arcs inside the group holds when customers are left out.
        if len(inside) <= len(outside) or self.arcs.instance.prizes is not None:
            return self.arcs.total(permutations(inside, 2)) <= len(inside) - vehicles
        if self.arcs.formulation.on_edges:
            crossing = [*product(inside, outside), *product(outside, inside)]
            return self.arcs.total(crossing) >= 2 * vehicles
        return self.arcs.total(product(inside, outside)) >= vehicles

    def _add(self, relations: Iterable[Relation]) -> None:
        self.arcs.matrix.add_rows(self._rows.add(relation) for relation in relations)


def _stalled(bounds: list[float]) -> bool:
    if len(bounds) <= _PATIENCE:
        return False
    return not bounds[-1] - bounds[-1 - _PATIENCE] > _LEAST_PROGRESS * abs(bounds[-1])
