"""`recheck`: the routes go through the tour check, and the steps must prove the claimed bound."""

import math
import os
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Any

from vrpmodel.certificates.checker.counts import read_count
from vrpmodel.certificates.checker.document import Document, FlawError, read_document, require
from vrpmodel.certificates.checker.network import Network, network_of, require_covered
from vrpmodel.certificates.checker.steps import follow
from vrpmodel.errors import InputError
from vrpmodel.problem.checking.tours import check
from vrpmodel.problem.instance import Instance, Routes, require_instance

_TOLERANCE = 1e-9  # `optimal` for decimal costs, as everywhere else
_SAME_COST = 1e-12


@dataclass(frozen=True)
class Recheck:
    """What a certificate shows. One that is not valid shows nothing.

    Attributes:
        valid: Whether the routes keep every rule at the stated cost, and every step holds.
        status: `optimal`, `feasible` (routes and a lower bound), `infeasible` or `unknown`.
        cost: The routes' cost, by the tour check.
        lower_bound: No solution costs less. None if there is no solution, or no valid proof.
        problems: Why it is not valid, with the number of the step that fails.
        routes: The certificate's routes.

    Example:
        >>> instance = vrpmodel.example()
        >>> result = vrpmodel.solve(instance, certificate="proof.json")
        >>> vrpmodel.recheck(instance.replace(capacity=20000), "proof.json").valid
        False
    """

    valid: bool
    status: str = "unknown"
    cost: float | None = None
    lower_bound: float | None = None
    problems: list[str] = field(default_factory=list)
    routes: Routes = field(default_factory=list)

    def to_dict(self) -> dict[str, Any]:
        """The verdict, under the keys of `vrpmodel recheck --json`."""
        return asdict(self)


def recheck(instance: Instance, certificate: str | os.PathLike[str]) -> Recheck:
    """Check a certificate from `solve` in exact integers, with no solver and none of the prover.

    Args:
        instance: Distances and rules come from this alone.
        certificate: The file that `solve(instance, certificate=...)` wrote.

    Returns:
        A `Recheck`. A damaged certificate gives one that is not valid, and says why.

    Raises:
        InputError: The file cannot be opened.
        UnsupportedError: The instance has a rule that certificates do not cover.

    Example:
        >>> instance = vrpmodel.example()
        >>> result = vrpmodel.solve(instance, certificate="proof.json")
        >>> vrpmodel.recheck(instance, "proof.json").status
        'optimal'
    """
    require_instance(instance)
    require_covered(instance)
    if not isinstance(certificate, str | os.PathLike):
        raise InputError(f"Give the certificate's path, not {certificate!r:.60}.")
    try:
        document = read_document(Path(certificate))
        cost = _cost(instance, document)
        network = network_of(instance, document.exponent, whole=document.whole)
        bound = _proven_bound(instance, document, network, cost)
    except FlawError as flaw:
        return Recheck(valid=False, problems=[str(flaw)])
    if bound == math.inf:
        return Recheck(True, "infeasible")
    if cost is None:
        return Recheck(True, "unknown", None, bound)
    status = "optimal" if meets(instance, bound, cost) else "feasible"
    return Recheck(True, status, cost, bound, routes=document.routes)


def meets(instance: Instance, bound: float, cost: float) -> bool:
    """Whether this bound shows that routes of this cost are optimal. Whole costs have no margin."""
    if instance.cost_step == 1:
        return math.ceil(bound) >= cost
    return cost - bound <= cost * _TOLERANCE


def _proven_bound(
    instance: Instance, document: Document, network: Network, cost: float | None
) -> float:
    counts = [read_count(entry, len(network.cost)) for entry in document.counts]
    bound = document.lower_bound
    if cost is not None and cost - bound <= cost * _TOLERANCE and not meets(instance, bound, cost):
        # A large whole cost is claimed with a margin, though the steps may well do without one.
        with suppress(FlawError):
            exact = document._replace(lower_bound=cost, whole=True)
            follow(network, counts, document.steps, _claim_in_ticks(exact, network))
            return cost
    follow(network, counts, document.steps, _claim_in_ticks(document, network))
    return bound


def _cost(instance: Instance, document: Document) -> float | None:
    if document.cost is None:
        require(not document.routes, "it has routes and no cost")
        return None
    require(sum(map(len, document.routes)) < 2 * len(instance.demands), "it has too many stops")
    checked = check(instance, document.routes)
    require(checked.feasible, f"the routes fail the tour check: {'; '.join(checked.problems[:3])}")
    assert checked.cost is not None
    is_as_stated = math.isclose(checked.cost, document.cost, rel_tol=_SAME_COST)
    require(is_as_stated, f"the routes cost {checked.cost:.15g}, not {document.cost:.15g}")
    require(document.lower_bound <= checked.cost, "the claimed bound is above the routes' cost")
    return checked.cost


def _claim_in_ticks(document: Document, network: Network) -> int:
    """The fewest ticks that a solution must be shown to cost."""
    if document.lower_bound == math.inf:
        return network.ceiling + 1
    unit, bound = Fraction(2) ** document.exponent, Fraction(document.lower_bound)
    if document.whole:  # a whole cost that is above k - 1 is at least k
        return math.floor((math.ceil(bound) - 1) * unit) + 1
    return math.ceil(bound * unit)
