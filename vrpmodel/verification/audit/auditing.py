"""`audit`: try instance after instance, shrink the first that shows a fault, and explain it."""

import math
import random
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import islice

from heuristics.stopping import Stop
from vrpmodel import validation
from vrpmodel.errors import LimitError, Stopped, VrpModelError
from vrpmodel.formulations.base import Model
from vrpmodel.problem.instance import Instance
from vrpmodel.problem.result import Progress
from vrpmodel.progress.budget import Budget
from vrpmodel.solving.adopted.index_positions import UnclearIndices
from vrpmodel.solving.dispatch import solve
from vrpmodel.solving.starts.conflicts import in_words
from vrpmodel.verification.audit.awkward_instances import awkward_recipes
from vrpmodel.verification.audit.model_maker import MakeModel, Trouble, model_maker
from vrpmodel.verification.audit.trial import EVERY_TEST, OWN_COSTS, Finding, Trial
from vrpmodel.verification.audit.verdict import Audit
from vrpmodel.verification.small_instances.recipe import Recipe
from vrpmodel.verification.small_instances.rules import checked_names
from vrpmodel.verification.small_instances.shrinking import shrink
from vrpmodel.verification.small_instances.subset_optimum import subset_optimum

MAX_CUSTOMERS = 8
# When the search and the shrinking end, and the most for one instance, as shares of the time limit.
_SEARCH_END, _SHRINKING_END, _INSTANCE_SHARE = 0.75, 0.93, 0.4
_FURTHER_TRIES = 10  # for an instance on which the fault gives a wrong optimum
_MOST_TROUBLES = 3  # different ones that are reported


def audit(
    make_model: MakeModel,
    *,
    rules: str | Iterable[str] = (),
    customers: int = 5,
    iterations: int = 100,
    time_limit: float = 30.0,
    seed: int = 0,
    progress: Callable[[Progress], None] | None = None,
) -> Audit:
    """Look for a fault in a formulation, on small and awkward instances with proven optima.

    The instances have symmetric distances, positive whole demands and a free fleet, unless `rules`
    says otherwise. To find no fault is not to prove that there is none.

    Args:
        make_model: A function, or `file.py:function`, that takes an `Instance` and returns a Pyomo
            model. The model is adopted already, or its arcs are named `x` with nodes 0..n.
        rules: What else the model claims to handle: rules as in `Instance.extra_rules`, such
            as `time-windows`, and kinds of map, demand and fleet, such as `one-way`.
            `vrpmodel audit --help` lists them all.
        customers: The most in an instance, up to 8.
        iterations: How many instances to try, if the time allows.
        time_limit: In seconds, for everything.
        seed: Decides the instances.
        progress: Called for each instance.

    Returns:
        The fault with the smallest instance found that shows it, or that none was found.

    Example:
        >>> found = vrpmodel.audit(lambda instance: vrpmodel.build(instance, "paper"))
        >>> found.fault, found.problems
        ('admits', ['customer ... is missed'])
    """
    customers = validation.whole_number(customers, "customers", least=1)
    if customers > MAX_CUSTOMERS:
        raise LimitError(f"An audit takes at most {MAX_CUSTOMERS} customers, not {customers}.")
    iterations = validation.whole_number(iterations, "iterations", least=1)
    rng = random.Random(validation.whole_number(seed, "seed"))
    recipes = awkward_recipes(customers, checked_names(rules), rng)
    budget = Budget(validation.number(time_limit, "time_limit", positive=True))
    auditor = _Auditor(model_maker(make_model), budget, progress or (lambda _: None))
    feasible = (recipe for recipe in recipes if subset_optimum(recipe.instance()) < math.inf)
    tried = 0
    troubles: dict[str, Recipe] = {}
    with budget.catching_interrupts():
        for recipe in islice(feasible, iterations):
            auditor.announce(f"{tried} instances without a fault")
            try:
                found = auditor.first_fault(recipe, EVERY_TEST, _SEARCH_END)
            except (Trouble, UnclearIndices) as trouble:
                # With very few customers, even a plain model may not show which index is which.
                if isinstance(trouble, Trouble) or len(recipe.customers) == customers:
                    troubles.setdefault(str(trouble), recipe)
                continue
            except Stopped:
                if not tried and not troubles and not budget.interrupted:
                    troubles["Time ran out before any instance was judged."] = recipe
                break
            tried += 1
            if found is not None:
                recipe, found = auditor.plainest(recipe, found, islice(feasible, _FURTHER_TRIES))
                return _explained(auditor.shrunk(recipe, found), tried, budget)
    return _without_fault(tried, troubles, budget)


@dataclass
class _Auditor:
    make: Callable[[Instance, Stop], Model]
    budget: Budget
    progress: Callable[[Progress], None]

    def announce(self, activity: str) -> None:
        self.progress(Progress(self.budget.elapsed, activity, None, None))

    def past(self, share: float) -> bool:
        return self.budget.interrupted or self.budget.elapsed > share * self.budget.seconds

    def first_fault(self, recipe: Recipe, tests: Iterable[str], end: float) -> Finding | None:
        instance = recipe.instance(name="audit")
        if (optimum := subset_optimum(instance)) == math.inf:
            return None  # a model may take it for granted that its instance is feasible
        own = Budget(_INSTANCE_SHARE * self.budget.seconds)

        def stop() -> bool:
            return own.expired() or self.past(end)

        try:
            return Trial(self.make(instance, stop), instance, optimum, stop).first_fault(tests)
        except UnclearIndices:
            raise
        except VrpModelError as error:
            raise Trouble(str(error)) from None
        except Stopped:
            if own.expired():
                raise Trouble(f"The model timed out: it took over {own.seconds:.3g} s.") from None
            raise

    def plainest(
        self, recipe: Recipe, found: Finding, others: Iterable[Recipe]
    ) -> tuple[Recipe, Finding]:
        """A wrong optimum is plainer evidence than a solution that other costs brought out."""
        for other in others if found.test != OWN_COSTS else ():
            if (again := self._again(other, found.fault, OWN_COSTS, _SEARCH_END)) is not None:
                return other, again
        return recipe, found

    def shrunk(self, recipe: Recipe, found: Finding) -> Finding:
        self.announce("shrinking")
        findings = [found]

        def shows(smaller: Recipe) -> bool:
            if (again := self._again(smaller, found.fault, found.test, _SHRINKING_END)) is not None:
                findings.append(again)
            return again is not None

        shrink(recipe, shows, lambda: self.past(_SHRINKING_END))
        return findings[-1]

    def _again(self, recipe: Recipe, fault: str, test: str, end: float) -> Finding | None:
        try:
            found = self.first_fault(recipe, [test], end)
        except (Trouble, UnclearIndices, Stopped):
            return None
        return found if found is not None and found.fault == fault else None


def _explained(found: Finding, tried: int, budget: Budget) -> Audit:
    instance, checked = found.trial.instance, found.checked
    objective = None if found.objective is None else found.trial.sign * found.objective + 0.0
    problems = checked.problems
    if found.fault == "admits":
        listed = f", with the routes {checked.routes}," if checked.routes else ""
        what = "the model's optimum" if found.test == OWN_COSTS else "a solution of the model"
        verdict = f"{what}{listed} fails the tour check: {'; '.join(problems)}"
    elif found.fault == "cost":
        goal = "objective" if found.trial.sign == 1 else "maximised objective"
        problems = [f"the {goal} is {objective:.8g}, but the routes cost {checked.cost:.8g}"]
        verdict = f"the model misprices the routes {checked.routes}: {problems[0]}"
    else:
        problems = found.trial.completion(checked, budget.expired).conflict()
        own = "has no solution" if objective is None else f"only reaches {objective:.8g}"
        verdict = (
            f"the model {own}, as it excludes the optimal routes {checked.routes}, which cost "
            f"{checked.cost:.8g}. They break {in_words(problems)}"
        )
    count = len(instance.customers)
    return Audit(
        fault=found.fault,
        summary=f"With {count} customer{'s' * (count > 1)}, {verdict}.",
        tried=tried,
        instance=instance,
        checked=checked,
        problems=problems,
        objective=objective,
        optimum=solve(instance, time_limit=None),
        interrupted=budget.interrupted,
    )


def _without_fault(tried: int, troubles: dict[str, Recipe], budget: Budget) -> Audit:
    summary = f"No fault was found in {tried} instance{'s' * (tried != 1)}"
    if not tried:
        summary = "The model could not be judged."
    elif troubles:
        summary += ", but on others the model could not be judged."
    else:
        summary += ". That is evidence, not a proof."
    return Audit(
        summary=summary,
        tried=tried,
        instance=next((recipe.instance(name="audit") for recipe in troubles.values()), None),
        troubles=list(troubles)[:_MOST_TROUBLES],
        interrupted=budget.interrupted,
    )
