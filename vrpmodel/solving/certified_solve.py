"""A solve that ends by writing a certificate."""

import math
from collections.abc import Callable
from dataclasses import replace

from vrpmodel.certificates.checker.network import require_covered
from vrpmodel.certificates.writer.certifying import certify
from vrpmodel.errors import InputError, UnsupportedError
from vrpmodel.formats.text import atomic
from vrpmodel.formats.text.paths import FilePath, as_path
from vrpmodel.problem.instance import Instance
from vrpmodel.problem.result import Progress, Result
from vrpmodel.progress.budget import Budget
from vrpmodel.progress.scoreboard import Scoreboard
from vrpmodel.solving.instance_solve import PROVER
from vrpmodel.solving.settings import Settings

_SOLVE_SHARE = 0.5  # of the time; the certificate gets the rest


def solve_certified(
    instance: object,
    path: FilePath,
    solve: Callable[[], Result],
    settings: Settings,
    budget: Budget,
) -> Result:
    if not isinstance(instance, Instance):
        raise UnsupportedError(
            "A certificate cannot cover a model or its edits. Give solve the instance."
        )
    if settings.method != "exact":
        raise InputError(
            f"{settings.method} proves nothing, so certificate needs the method exact.",
            arguments=["certificate"],
        )
    require_covered(instance)
    atomic.require_writable(as_path(path))
    with budget.at_most(_SOLVE_SHARE * budget.remaining):
        result = solve()
    if settings.progress is not None:
        settings.progress(Progress(budget.elapsed, "certifying", result.cost, result.lower_bound))
    certificate = certify(instance, result.routes, budget, settings.memory_limit)
    atomic.write_text(path, certificate.text)

    board = Scoreboard(instance, budget)
    board.history, board.notes = list(result.history), list(result.notes)
    board.offer(result.routes)
    if result.status == "infeasible" and not certificate.routes:
        board.raise_bound(math.inf)
    board.raise_bound(result.lower_bound or 0.0)
    board.offer(certificate.routes)  # better ones withdraw a bound that they contradict
    board.raise_bound(certificate.lower_bound)
    if not certificate.is_complete:
        board.note(f"The certificate shows only a lower bound of {certificate.lower_bound:.15g}.")
    problems = [] if board.has_solution else result.problems
    merged = board.result(result.proved_by or PROVER, problems)
    kept = ("method", "formulation", "warm_start")
    return replace(merged, **{name: getattr(result, name) for name in kept})
