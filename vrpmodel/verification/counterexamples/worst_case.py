"""The search for a small instance on which a heuristic does badly."""

import math
import random
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

from heuristics import registry
from vrpmodel import solving, validation
from vrpmodel.errors import InputError, LimitError, UnsupportedError
from vrpmodel.problem.instance import Instance
from vrpmodel.problem.metrics import Rounding
from vrpmodel.problem.result import Progress
from vrpmodel.progress.budget import Budget
from vrpmodel.progress.scoreboard import OPTIMALITY_TOLERANCE
from vrpmodel.verification.counterexamples.random_steps import neighbour, random_recipe
from vrpmodel.verification.report import Report
from vrpmodel.verification.runs.resolving import BuiltIn, Heuristic, by_name, require_method
from vrpmodel.verification.runs.runner import Run, running
from vrpmodel.verification.small_instances.recipe import Recipe
from vrpmodel.verification.small_instances.rules import checked_names
from vrpmodel.verification.small_instances.shrinking import shrink
from vrpmodel.verification.small_instances.subset_optimum import is_within_reach, subset_optimum
from vrpmodel.verification.verifier import verify

MAX_CUSTOMERS = 30
FAILURE = math.inf  # the score of infeasible routes, a crash or a hang
UNSOLVED = -1.0  # the score of an instance with no proven optimum
KEPT_SHARE = 0.9  # of the gap, which shrinking may not go below

# When the search and the shrinking end, as shares of the time limit. The rest is for confirming.
_SEARCH_END, _SHRINKING_END = 0.85, 0.95
_RUN_SHARE, _LEAST_RUN_SECONDS = 0.05, 1.0
_LEAST_CONFIRMING_SECONDS = 10.0
_STEPS_PER_CUSTOMER = 400  # in one round of annealing
_HOT, _COLD = 0.03, 0.002  # temperatures, in log(1 + gap)


def counterexample(
    heuristic: Heuristic,
    customers: int = 6,
    *,
    time_limit: float = 60.0,
    heuristic_time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    vehicles: int | None = None,
    max_distance: float | None = None,
    rounding: Rounding = "none",
    rules: str | Iterable[str] = (),
    progress: Callable[[Progress], None] | None = None,
) -> Report:
    """Search for the instance on which a heuristic does worst, then shrink it.

    Infeasible routes, a crash or a hang on a feasible instance count as worse than any gap.

    Args:
        heuristic: A built-in name, a callable, `file.py:function` or a command.
        customers: The size to search at. Shrinking may leave fewer.
        time_limit: How many seconds to search for.
        heuristic_time_limit: A longer run counts as a hang. By default, 5% of `time_limit`.
        iterations: Stop after so many instances, which makes the answer repeatable.
        seed: For the search, and for every run of the heuristic.
        vehicles, max_distance, rounding: The same for every instance, as in `Instance`.
        rules: Further rules for the instances, such as `["time-windows"]`, as in `audit`. The
            search varies their numbers too.
        progress: Called whenever the search finds a worse instance.

    Returns:
        `verify`'s report on the shrunk instance, which is its `.instance`. Where the search finds
        nothing, the report shows a gap of 0.

    Example:
        >>> report = vrpmodel.counterexample("sweep", customers=4, iterations=50)
        >>> report.candidates[0].gap > 0
        True
    """
    customers = validation.whole_number(customers, "customers", least=1)
    if customers > MAX_CUSTOMERS:
        raise LimitError(
            f"The search proves an optimum at every step, so it takes at most {MAX_CUSTOMERS} "
            f"customers, not {customers}. Try 5 to 10."
        )
    budget = Budget(validation.number(time_limit, "time_limit", positive=True))
    if iterations is not None:
        iterations = validation.whole_number(iterations, "iterations", least=1)
    seed = validation.whole_number(seed, "seed")
    [name] = by_name([heuristic])
    method = require_method(name, heuristic)
    rules = checked_names(rules)
    given = {"vehicles": vehicles, "max_distance": max_distance, "rounding": rounding}
    settings = {key: value for key, value in given.items() if value is not None}
    if isinstance(method, BuiltIn):  # its refusal of a rule must not pass for a failure
        sample = random_recipe(max(customers, 6), rules, random.Random(0)).instance()
        if unkept := registry.unkept_rules(method.name, sample):
            raise UnsupportedError(f"{name} cannot keep {', '.join(unkept)}. Leave that rule out.")
    each = max(_RUN_SHARE * time_limit, _LEAST_RUN_SECONDS)
    if heuristic_time_limit is not None:
        each = validation.number(heuristic_time_limit, "heuristic_time_limit", positive=True)
    with budget.catching_interrupts(), running(method, budget, must_load=True) as run:
        scorer = _Scorer(run, settings, seed, each, budget, progress or (lambda _: None))
        worst, score = _search(scorer, customers, rules, iterations)
        if score == UNSOLVED and not budget.interrupted:
            raise InputError(
                "No instance that was tried had a proven optimum under these rules. "
                "Loosen them, take fewer customers, or allow more time."
            )
        if score > 0:
            scorer.announce("shrinking")
            worst = shrink(
                worst,
                lambda smaller: scorer.score(smaller) >= KEPT_SHARE * score,
                lambda: scorer.past(_SHRINKING_END),
            )
    report = verify(
        scorer.instance(worst),
        {name: heuristic},
        time_limit=max(budget.remaining, each + _LEAST_CONFIRMING_SECONDS),
        heuristic_time_limit=each,
        seed=seed,
        progress=progress,
    )
    return _annotated(report, score, budget.interrupted)


@dataclass
class _Scorer:
    """Scores instances by the heuristic's gap."""

    run: Run
    settings: dict[str, Any]
    seed: int
    seconds: float
    budget: Budget
    progress: Callable[[Progress], None]

    def instance(self, recipe: Recipe) -> Instance:
        return recipe.instance(name="counterexample", **self.settings)

    def score(self, recipe: Recipe) -> float:
        instance = self.instance(recipe)
        optimum = self._optimum(instance)
        if not 0 < optimum < math.inf:
            return UNSOLVED
        candidate = self.run(instance, self.seed, self.seconds).checked("", instance)
        if self.budget.expired() and not candidate.feasible:
            return UNSOLVED  # we stopped it, so it is not at fault
        if not candidate.feasible or candidate.cost is None:
            return FAILURE
        gap = candidate.cost / optimum - 1
        return gap if gap > OPTIMALITY_TOLERANCE else 0.0

    def past(self, share: float) -> bool:
        return self.budget.interrupted or self.budget.elapsed > share * self.budget.seconds

    def announce(self, activity: str) -> None:
        self.progress(Progress(self.budget.elapsed, activity, None, None))

    def _optimum(self, instance: Instance) -> float:
        if is_within_reach(instance):
            return subset_optimum(instance)
        result = solving.solve(instance, time_limit=self.seconds)
        return result.cost if result.status == "optimal" and result.cost else math.inf


def _search(
    scorer: _Scorer, customers: int, rules: tuple[str, ...], iterations: int | None
) -> tuple[Recipe, float]:
    """Rounds of simulated annealing. Every third starts from the worst instance so far."""
    rng = random.Random(scorer.seed)
    steps = _STEPS_PER_CUSTOMER * customers
    worst = current = random_recipe(customers, rules, rng)
    highest = score = scorer.score(current)
    for iteration in count(1):
        if highest == FAILURE or iteration == iterations or scorer.past(_SEARCH_END):
            break
        rounds, step = divmod(iteration, steps)
        if step == 0:
            current, score = (worst, highest) if rounds % 3 == 2 else (current, UNSOLVED)
        # Among instances that the heuristic solves there is no slope to climb, so jump.
        proposal = neighbour(current, rng) if score > 0 else random_recipe(customers, rules, rng)
        proposed = scorer.score(proposal)
        temperature = _HOT * (_COLD / _HOT) ** (step / steps)
        if 1 + proposed >= (1 + score) * (1 - rng.random()) ** temperature:
            current, score = proposal, proposed
        if score > highest:
            worst, highest = current, score
            scorer.announce(f"searching: the worst gap so far is {highest:.1%}")
    return worst, highest


def _annotated(report: Report, score: float, interrupted: bool) -> Report:
    [found] = report.candidates
    confirmed = FAILURE if found.gap_range is None else found.gap_range[1]
    if confirmed < KEPT_SHARE * score - OPTIMALITY_TOLERANCE:
        note = "It did worse during the search, so its seed alone does not decide its routes."
        found = replace(found, notes=[*found.notes, note])
    optimum = replace(report.optimum, interrupted=interrupted or report.interrupted)
    return Report(optimum=optimum, candidates=[found])
