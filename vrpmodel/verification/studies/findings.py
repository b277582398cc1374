"""What a study found."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from vrpmodel.problem.result import FORMAT_VERSION, Result
from vrpmodel.verification.report import Candidate, finite

COLUMNS = (
    "instance", "customers", "heuristic", "seed", "feasible", "cost", "gap", "gap_low", "gap_high",
    "routes", "seconds", "optimum_status", "optimum", "best_known", "lower_bound",
    "optimum_seconds", "fleet", "rounding", "problems", "notes", "rules",
)  # fmt: skip


@dataclass(frozen=True)
class Case:
    """One instance of a study: its exact solve, and each heuristic's runs by seed.

    Attributes:
        untimed: the names in `runs` whose tours were computed elsewhere.
    """

    name: str
    key: str
    optimum: Result
    runs: dict[str, dict[int, Candidate]]
    untimed: list[str] = field(default_factory=list)


@dataclass(frozen=True, kw_only=True)
class Study:
    """A finished or interrupted study.

    Attributes:
        folder: holds study.sqlite, results.csv, report.html and table.tex.
        computed: how many exact solves and runs this call did.
        reused: how many it found in the folder.
        pending: how many Ctrl-C left undone.
        cases: for each instance, its `name`, its `optimum` and its `runs` by heuristic and seed.
    """

    folder: Path
    heuristics: list[str]
    seeds: list[int]
    time_limit: float
    heuristic_time_limit: float
    computed: int
    reused: int
    pending: int
    cases: list[Case] = field(repr=False)

    @property
    def interrupted(self) -> bool:
        """Whether Ctrl-C left tasks undone."""
        return self.pending > 0

    @property
    def rows(self) -> list[dict[str, Any]]:
        """The rows of results.csv, ready for `pandas.DataFrame`."""
        return [
            _row(case, seed, run)
            for case in self.cases
            for runs in case.runs.values()
            for seed, run in runs.items()
        ]

    def to_dict(self) -> dict[str, Any]:
        """The object that `vrpmodel study --json` prints."""
        return {
            "format_version": FORMAT_VERSION,
            "output": str(self.folder),
            "computed": self.computed,
            "reused": self.reused,
            "pending": self.pending,
            "interrupted": self.interrupted,
            "rows": finite(self.rows),
        }


def _row(case: Case, seed: int, run: Candidate) -> dict[str, Any]:
    optimum, instance = case.optimum, case.optimum.instance
    others = (other for runs in case.runs.values() for other in runs.values() if other.feasible)
    known = [cost for cost in [optimum.cost, *(o.cost for o in others)] if cost is not None]
    low, high = run.gap_range or (None, None)
    seconds = None if run.name in case.untimed else run.seconds
    proven = optimum.cost if optimum.status == "optimal" else None
    values = (
        *(case.name, len(instance.customers), run.name, seed),
        *(run.feasible, run.cost, run.gap, low, high, len(run.routes), seconds),
        *(optimum.status, proven, min(known, default=None), optimum.lower_bound, optimum.seconds),
        *(instance.fleet_rule, instance.rounding, "; ".join(run.problems)),
        *(" ".join([*optimum.notes, *run.notes]), ", ".join(instance.extra_rules)),
    )
    return dict(zip(COLUMNS, values, strict=True))
