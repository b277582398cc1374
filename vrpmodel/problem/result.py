"""The answer to a solve."""

from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any, Literal

from vrpmodel.problem.checking.timetable import Visit
from vrpmodel.problem.checking.tours import Check, check
from vrpmodel.problem.display import Displayable
from vrpmodel.problem.instance import Instance, Routes

Status = Literal["optimal", "feasible", "infeasible", "unknown"]

# The version of the JSON that `to_dict` gives. Keys may be added within a version, never removed.
FORMAT_VERSION = 1


@dataclass(frozen=True)
class Stage:
    """One step towards the start of an exact solve: a heuristic, a repair or an improvement."""

    name: str
    cost: float | None
    feasible: bool
    seconds: float


@dataclass(frozen=True)
class WarmStart:
    """The routes that an exact solve began with.

    Attributes:
        source: where they came from: a heuristic's name, a file, `routes`, `model` or `none`.
        cost: their distance after the last stage, or None without feasible routes.
        accepted: whether the exact method really began with them as its incumbent.
        stages: each step, from the source to the routes that were handed over.
    """

    source: str = "none"
    cost: float | None = None
    accepted: bool = False
    stages: list[Stage] = field(default_factory=list)


@dataclass(frozen=True)
class Progress:
    """The state of a solve at one moment: the best objective value and bound so far."""

    seconds: float
    activity: str
    cost: float | None
    lower_bound: float | None


@dataclass(frozen=True, kw_only=True)
class Result(Displayable):
    """Checked routes, and what is proven about them.

    Attributes:
        status: `optimal` (the bound meets the objective), `feasible` (routes, no proof),
            `infeasible` (proven) or `unknown` (no routes found).
        routes: customers 1..n without the depot; empty without feasible routes, and also where
            it is best to leave every customer out.
        cost: the routes' cost, recomputed by the tour check. None without feasible routes.
        objective: the value that was minimised. It is `cost` unless a model's objective differs.
        lower_bound: no solution has a smaller objective. None from a heuristic.
        method: `exact` or a heuristic's name.
        formulation: the model that was solved. None from a heuristic.
        proved_by: what proved `optimal` or `infeasible`: `prover` (branch, cut and price), the
            name of the solver that solved the formulation, or `simple bounds`. Otherwise None.
        prover_obstacle: the part of an edited model that the prover could not take, if any.
        rejected: the tour check of a model's own answer, where that answer fails it.
        problems: why there are no routes: the cause of infeasibility, or the rules that a
            heuristic's or a faulty model's answer broke.
        notes: anything else that a reader of the figures should know.
        interrupted: whether Ctrl-C ended the solve.
        history: the objective and the bound over time.
        named_vehicles: the vehicle types that a model chose, where its own rules had a say.
        named_starts: when a model starts each customer's service, where its own rules had a say.

    Example:
        >>> result = vrpmodel.solve(vrpmodel.example())
        >>> result.status, round(result.cost, 4), result.gap
        ('optimal', 460.7422, 0.0)
    """

    instance: Instance = field(repr=False)
    status: Status
    routes: Routes = field(default_factory=list)
    cost: float | None = None
    objective: float | None = None
    lower_bound: float | None = None
    method: str = "exact"
    formulation: str | None = None
    proved_by: str | None = None
    prover_obstacle: str | None = None
    warm_start: WarmStart = field(default_factory=WarmStart)
    seconds: float = 0.0
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    interrupted: bool = False
    history: list[Progress] = field(default_factory=list, repr=False)
    rejected: Check | None = field(default=None, repr=False)
    named_vehicles: list[int] | None = field(default=None, repr=False)
    named_starts: dict[int, float] | None = field(default=None, repr=False)

    @cached_property
    def checked(self) -> Check:
        """The tour check's account of the routes. It is empty without feasible routes."""
        if self.cost is None:
            return Check(None, list(self.problems), [], [], [], [])
        checked = check(self.instance, self.routes, vehicle_types=self.named_vehicles)
        return checked.waiting_until(self.named_starts) if self.named_starts else checked

    @property
    def distance(self) -> float | None:
        """The total distance, without fixed costs, rates or prizes."""
        return self.checked.distance

    @property
    def vehicle_types(self) -> list[int]:
        """For each route, the position of its vehicle type in the instance's fleet."""
        return self.checked.vehicle_types

    @property
    def left_out(self) -> list[int]:
        """The optional customers that no route serves."""
        return self.checked.left_out

    @property
    def timetable(self) -> list[list[Visit]]:
        """Each route's visits, where the instance has time windows."""
        return self.checked.timetable

    @property
    def gap(self) -> float | None:
        """(objective - lower bound) / objective, as a fraction. None without both."""
        if self.objective is None or self.lower_bound is None:
            return None
        if self.objective == self.lower_bound:
            return 0.0
        return abs(self.objective - self.lower_bound) / abs(self.objective or self.lower_bound)

    def to_dict(self) -> dict[str, Any]:
        """The object that `vrpmodel solve --json` prints."""
        instance = self.instance
        return {
            "format_version": FORMAT_VERSION,
            "instance": instance.name,
            "status": self.status,
            "cost": self.cost,
            "objective": self.objective,
            "lower_bound": self.lower_bound,
            "gap": self.gap,
            "routes": [list(route) for route in self.routes],
            "names": None if instance.names is None else list(instance.names),
            "method": self.method,
            "formulation": self.formulation,
            "proved_by": self.proved_by,
            "prover_obstacle": self.prover_obstacle,
            "warm_start": asdict(self.warm_start),
            "fleet": {"min": instance.min_vehicles, "max": instance.vehicles},
            "rounding": instance.rounding,
            "seconds": self.seconds,
            "interrupted": self.interrupted,
            "problems": list(self.problems),
            "notes": list(self.notes),
            **self.checked.plan_details(),
        }

    def __str__(self) -> str:
        figures = {"cost": self.cost, "lower bound": self.lower_bound}
        if self.objective != self.cost:
            figures["objective"] = self.objective
        parts: list[str] = [self.status]
        parts += [f"{name} {value:.10g}" for name, value in figures.items() if value is not None]
        if self.gap is not None:
            parts.append(f"gap {self.gap:.2%}")
        lines = [
            f"{', '.join(parts)} ({self.instance.fleet_rule}, rounding {self.instance.rounding})"
        ]
        lines += [
            f"route {number}: {', '.join(map(self.instance.label, route))}"
            for number, route in enumerate(self.routes, 1)
        ]
        if self.prover_obstacle is not None:
            lines.append(f"The prover could not take the whole model: {self.prover_obstacle}.")
        return "\n".join(lines + self.problems + self.notes)
