"""What a rule can ask of a method, and the error of a method that cannot give it."""

from enum import StrEnum


class Feature(StrEnum):
    """A problem's `needs` has one of these for each of its rules."""

    SUMS = "sums"  # limits that a route's customers and its distance settle
    ORDER = "order"  # limits that they do not settle
    SEVERAL_NETWORKS = "several networks"
    PRIZES = "prizes"
    SECOND_CLOCK = "second clock"  # two resources that both count arcs and stops
    SHARED_COUNT = "shared count"  # fewer routes in all than the networks allow between them


EVERY_FEATURE = frozenset(Feature)
SUMS_ONLY = frozenset([Feature.SUMS])
ONE_TYPE_SERVES_ALL = SUMS_ONLY | {Feature.ORDER, Feature.SECOND_CLOCK}


class UnsupportedRuleError(ValueError):
    """The method cannot keep one of the problem's rules. The message names the rule.

    Example:
        >>> instance = vrpmodel.example().replace(prizes=[None] + [50] * 12)
        >>> try:
        ...     heuristics.genetic(instance)
        ... except heuristics.UnsupportedRuleError as error:
        ...     print(error)
        genetic cannot handle optional customers. Use ruin-recreate, which keeps every rule.
    """


def require_known(problem: object) -> None:
    """A rule that asks for something else has no translation, so no method here keeps it."""
    needs = getattr(problem, "needs", {})
    if rules := [rule for rule, feature in needs.items() if feature not in EVERY_FEATURE]:
        raise UnsupportedRuleError(f"No built-in method can handle {' or '.join(rules)}.")
