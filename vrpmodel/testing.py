"""Assertions for users' own test suites: is my heuristic good, and is my model right?"""

from collections.abc import Callable, Iterable
from typing import Any

from vrpmodel import solving, validation
from vrpmodel.formats.vrplib.writer import to_text
from vrpmodel.problem.instance import Instance, Routes
from vrpmodel.progress.budget import Budget
from vrpmodel.verification.report import Report, judge
from vrpmodel.verification.runs.resolving import Heuristic, by_name, require_method
from vrpmodel.verification.runs.runner import running
from vrpmodel.verification.studies.gathering import Sources, gather

__all__ = ["assert_near_optimal", "assert_passes_audit"]

_GAP_TOLERANCE = 1e-12  # so that a gap of exactly 10% passes max_gap=0.1
_MOST_NODES_SHOWN = 101
_MOST_OTHERS_SHOWN = 10


def assert_near_optimal(
    heuristic: Heuristic,
    instances: Sources | dict[str, Instance],
    *,
    max_gap: float,
    time_limit: float = 60.0,
    seed: int = 0,
) -> None:
    """Fail unless the heuristic's routes are feasible and provably within `max_gap` everywhere.

    Without a proven optimum, the gap to the lower bound has to be within `max_gap`.

    Args:
        heuristic: a built-in name, a callable, `file.py:function` or a command.
        instances: instances, files, .npz batches and folders of .vrp files.
        max_gap: a fraction: 0.05 stands for 5%.
        time_limit: seconds for each run of the heuristic, and for each exact solve.
        seed: for the heuristic and for the solves.

    Raises:
        AssertionError: with the worst instance, the heuristic's routes and the best ones.

    Example:
        >>> instances = [vrpmodel.example()]
        >>> vrpmodel.testing.assert_near_optimal("savings", instances, max_gap=0.1)
    """
    __tracebackhide__ = True  # pytest then points at the user's line
    max_gap = validation.number(max_gap, "max_gap")
    time_limit = validation.number(time_limit, "time_limit", positive=True)
    seed = validation.whole_number(seed, "seed")
    [name] = by_name([heuristic])
    named = gather(instances)
    reports = {}
    with running(require_method(name, heuristic), Budget()) as run:
        for label, instance in named.items():
            candidate = run(instance, seed, time_limit).checked(name, instance)
            optimum = solving.solve(instance, time_limit=time_limit, seed=seed)
            if optimum.interrupted:
                raise KeyboardInterrupt
            reports[label] = Report(optimum=optimum, candidates=judge(optimum, [candidate]))
    misses = [label for label in reports if _gaps(reports[label])[1] > max_gap + _GAP_TOLERANCE]
    if misses:
        worst, *others = sorted(misses, key=lambda label: _gaps(reports[label]), reverse=True)
        lines = [
            f"{name} is not shown to be within {max_gap:.2%} of the optimum "
            f"on {len(misses)} of {len(reports)} instances.",
            *(f"  {k}: {reports[k].candidates[0]}" for k in [worst, *others[:_MOST_OTHERS_SHOWN]]),
            f"\nThe worst is {worst}.",
            *_details(reports[worst]),
        ]
        raise AssertionError("\n".join(lines))


def assert_passes_audit(
    make_model: Callable[[Instance], Any] | str,
    *,
    rules: str | Iterable[str] = (),
    customers: int = 5,
    iterations: int = 100,
    time_limit: float = 30.0,
    seed: int = 0,
) -> None:
    """Fail if `vrpmodel.audit` finds a fault in a model, or cannot judge the model.

    Args:
        make_model: A function, or `file.py:function`, that makes a Pyomo model from an instance.
        rules, customers, iterations, time_limit, seed: As in `audit`.

    Raises:
        AssertionError: With the verdict, and the instance that it rests on as a .vrp file.

    Example:
        >>> vrpmodel.testing.assert_passes_audit(vrpmodel.build, iterations=2)
    """
    from vrpmodel.verification.audit.auditing import audit

    __tracebackhide__ = True
    found = audit(
        make_model,
        rules=rules,
        customers=customers,
        iterations=iterations,
        time_limit=time_limit,
        seed=seed,
    )
    if found.interrupted:
        raise KeyboardInterrupt
    if not found.passed:
        details = () if found.instance is None else _instance_lines(found.instance)
        raise AssertionError("\n".join([str(found), *details]))


def _gaps(report: Report) -> tuple[float, float]:
    return report.candidates[0].gap_range or (float("inf"), float("inf"))


def _details(report: Report) -> Iterable[str]:
    [candidate], optimum, instance = report.candidates, report.optimum, report.instance
    yield f"Heuristic: {_solution(candidate.cost, candidate.routes)}"
    best = "Optimum" if optimum.status == "optimal" else "Best known"
    yield f"{best}: {_solution(optimum.cost, optimum.routes)}"
    if optimum.status == "infeasible":
        yield " ".join(["The instance is infeasible.", *optimum.problems])
    elif optimum.status != "optimal":
        yield f"The optimum is unproven, with lower bound {optimum.lower_bound}. Raise time_limit."
    yield from _instance_lines(instance)


def _instance_lines(instance: Instance) -> Iterable[str]:
    yield f"\n{instance!r}"
    if len(instance.demands) <= _MOST_NODES_SHOWN:
        yield "As a .vrp file, where node 1 is the depot and node k + 1 is customer k:"
        yield to_text(instance)


def _solution(cost: float | None, routes: Routes) -> str:
    if not routes:
        return "no routes"
    return f"routes {routes}" if cost is None else f"cost {cost:.10g}, routes {routes}"
