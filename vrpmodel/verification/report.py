"""Heuristics' answers, judged against the optimum."""

import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from vrpmodel.errors import SolverError
from vrpmodel.problem.checking.tours import Check, check
from vrpmodel.problem.display import Displayable
from vrpmodel.problem.instance import Instance, Routes
from vrpmodel.problem.result import FORMAT_VERSION, Result
from vrpmodel.progress.scoreboard import OPTIMALITY_TOLERANCE


@dataclass(frozen=True, kw_only=True)
class Candidate:
    """One heuristic's answer on one instance.

    Attributes:
        feasible: whether it gave routes, and they keep every rule.
        cost: the routes' cost, recomputed by the tour check, also where they break a rule.
        gap: (cost - optimum) / optimum. None unless the routes are feasible and the optimum is
            proven; infinite where a positive cost meets an optimum of 0.
        gap_range: the least and the most that the gap can be: against the best routes known,
            and against the lower bound. None unless the routes are feasible.
        vehicle_types: for each route, the position of its vehicle type in the instance's fleet.
        problems: the rules that the routes break, or why there are no routes.
        seconds: the heuristic's own running time, without loading or compiling it.
    """

    name: str
    feasible: bool = False
    cost: float | None = None
    gap: float | None = None
    gap_range: tuple[float, float] | None = None
    routes: Routes = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    seconds: float = 0.0
    vehicle_types: list[int] = field(default_factory=list)

    def checked(self, instance: Instance) -> Check:
        """The tour check's whole account of the routes, with their timetable."""
        return check(instance, self.routes, vehicle_types=self.vehicle_types or None)

    def to_dict(self) -> dict[str, Any]:
        """One entry of `candidates` in the JSON, which has null for an infinite gap."""
        return {key: finite(value) for key, value in asdict(self).items()}

    def __str__(self) -> str:
        if self.gap_range is None:
            return f"{self.name}: failed: {'; '.join(self.problems)}"
        low, high = self.gap_range
        if self.gap is not None:
            gap = f"{self.gap:.2%}"
        else:
            gap = f"at least {low:.2%}" if math.isinf(high) else f"{low:.2%} to {high:.2%}"
        return f"{self.name}: cost {self.cost:.10g}, gap {gap}"


@dataclass(frozen=True, kw_only=True)
class Report(Displayable):
    """The exact solve of an instance, and each heuristic beside it.

    Attributes:
        optimum: the result of the exact solve. Its `status` says whether it is proven.
        candidates: each heuristic's answer, in the order in which they were given.
    """

    optimum: Result
    candidates: list[Candidate]

    @property
    def instance(self) -> Instance:
        """The instance that was solved."""
        return self.optimum.instance

    @property
    def interrupted(self) -> bool:
        """Whether Ctrl-C cut the heuristics or the proof short."""
        return self.optimum.interrupted

    def to_dict(self) -> dict[str, Any]:
        """The object that `vrpmodel verify --json` prints."""
        return {
            "format_version": FORMAT_VERSION,
            "optimum": self.optimum.to_dict(),
            "candidates": [candidate.to_dict() for candidate in self.candidates],
        }

    def __str__(self) -> str:
        return "\n".join(map(str, [self.optimum, *self.candidates]))


def finite(value: Any) -> Any:
    """For strict JSON: with None in place of each infinite number, at any depth."""
    if isinstance(value, dict):
        return {key: finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def judge(optimum: Result, candidates: Iterable[Candidate]) -> list[Candidate]:
    """Fill in the gaps. Raises SolverError where checked routes contradict the exact solve."""
    candidates = list(candidates)
    costs = [candidate.cost for candidate in candidates if candidate.feasible]
    best = min((cost for cost in [optimum.cost, *costs] if cost is not None), default=math.inf)
    return [_with_gap(candidate, optimum, best) for candidate in candidates]


def _with_gap(candidate: Candidate, optimum: Result, best: float) -> Candidate:
    cost, instance = candidate.cost, optimum.instance
    if not candidate.feasible or cost is None:
        return candidate
    bound = math.inf if optimum.status == "infeasible" else max(optimum.lower_bound or 0.0, 0.0)
    tolerance = 0.0 if instance.cost_step == 1 else OPTIMALITY_TOLERANCE
    if cost < bound * (1 - tolerance):
        claim = "no routes exist" if math.isinf(bound) else f"none cost less than {bound:.12g}"
        raise SolverError(
            f"{candidate.name} found feasible routes of cost {cost:.12g}, but the exact solve "
            f"claims that {claim}. This is a fault in vrpmodel or its solver: do not trust that "
            f"claim, and please report it with {instance!r} and the routes {candidate.routes}."
        )
    high = _gap(cost, bound, tolerance)
    if optimum.status != "optimal":
        return replace(candidate, gap_range=(min(_gap(cost, best, tolerance), high), high))
    notes = ["The optimum is 0, so the gap is infinite."] if math.isinf(high) else []
    return replace(candidate, gap=high, gap_range=(high, high), notes=candidate.notes + notes)


def _gap(cost: float, reference: float, tolerance: float) -> float:
    if cost <= reference * (1 + tolerance):
        return 0.0
    return (cost - reference) / reference if reference else math.inf
