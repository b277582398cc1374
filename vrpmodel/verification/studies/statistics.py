"""What a study's runs say about its heuristics.

The instance is the sample. Seeds of one instance are not independent draws, so they are averaged
first, and more seeds never narrow an interval as more instances would. A copy counts once.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from statistics import NormalDist, fmean, median, stdev

from vrpmodel.progress.scoreboard import OPTIMALITY_TOLERANCE
from vrpmodel.verification.report import Candidate
from vrpmodel.verification.studies.findings import Case

CONFIDENCE = 0.95
MOST_SIZE_GROUPS = 12


@dataclass(frozen=True)
class Estimate:
    """A mean over `count` instances, and its confidence interval where there is one."""

    value: float
    count: int
    interval: tuple[float, float] | None = None


class Summary:
    """One heuristic's figures. Gaps cover its feasible runs where the optimum is proven.

    Attributes:
        mean_gap: leaves out infinite gaps, which `worst` still shows.
        worst: the case, the seed and the run with the largest gap.
        beyond_worst: an upper confidence limit on the share of like instances that are worse.
        optimal: the share of runs that reach a proven optimum. A failed run does not.
        mean_range: the mean of each end of the gap, on the `unproven` instances alone.
    """

    def __init__(self, cases: Sequence[Case], name: str) -> None:
        cases = solvable(cases)
        runs = [(case, seed, run) for case in cases for seed, run in case.runs[name].items()]
        self.name = name
        self.runs = len(runs)
        self.feasible = sum(run.feasible for _, _, run in runs)

        exact = [entry for entry in runs if entry[2].gap is not None]
        measured = len({case.key for case, _, _ in exact})
        proven = [case for case in cases if case.optimum.status == "optimal"]
        self.mean_gap = mean_gap(cases, name)
        self.worst = max(exact, key=lambda entry: entry[2].gap or 0.0, default=None)
        self.beyond_worst = 1 - (1 - CONFIDENCE) ** (1 / measured) if measured else None
        self.optimal = share(_by_instance(proven, name, lambda run: float(run.gap == 0)))

        unproven = [case for case in cases if case.optimum.status != "optimal"]
        lows = _by_instance(unproven, name, lambda run: run.gap_range and run.gap_range[0])
        highs = _by_instance(unproven, name, lambda run: run.gap_range and run.gap_range[1])
        self.unproven = len(lows)
        self.mean_range = (fmean(lows), fmean(highs)) if lows else None

        timed = [run for case, _, run in runs if name not in case.untimed]
        seconds = [run.seconds for run in timed if run.routes or run.feasible]
        self.median_seconds = median(seconds) if seconds else None
        self.most_seconds = max(seconds, default=None)


@dataclass(frozen=True)
class Pair:
    """Two heuristics on the instances where both gave feasible routes. It needs no optimum.

    Attributes:
        excess: how much more the first one's routes cost, as a geometric mean.
        p_value: of the two-sided sign test, with Holm's correction for the number of pairs.
    """

    first: str
    second: str
    wins: int
    ties: int
    losses: int
    excess: Estimate | None
    p_value: float


def distinct(cases: Iterable[Case]) -> list[Case]:
    firsts: dict[str, Case] = {}
    for case in cases:
        firsts.setdefault(case.key, case)
    return list(firsts.values())


def solvable(cases: Iterable[Case]) -> list[Case]:
    """No heuristic is to blame on an instance that is proven infeasible."""
    return [case for case in cases if case.optimum.status != "infeasible"]


def mean_gap(cases: Sequence[Case], name: str) -> Estimate | None:
    gaps = _by_instance(cases, name, lambda run: None if run.gap == math.inf else run.gap)
    estimate = mean(gaps)
    if estimate is None or estimate.interval is None:
        return estimate
    return replace(estimate, interval=(max(estimate.interval[0], 0.0), estimate.interval[1]))


def by_size(cases: Sequence[Case]) -> dict[tuple[int, int], list[Case]]:
    """The proven cases by their least and most customers. Many sizes are pooled into ranges."""
    proven = [case for case in cases if case.optimum.status == "optimal"]
    sizes = sorted({_size(case) for case in proven})
    step = math.ceil(len(sizes) / MOST_SIZE_GROUPS) or 1
    groups = [sizes[first : first + step] for first in range(0, len(sizes), step)]
    return {(g[0], g[-1]): [case for case in proven if _size(case) in g] for g in groups}


def pairs(cases: Sequence[Case], names: Sequence[str]) -> list[Pair]:
    found = [_pair(cases, first, second) for first, second in combinations(names, 2)]
    corrected = holm([pair.p_value for pair in found])
    return [replace(pair, p_value=p) for pair, p in zip(found, corrected, strict=True)]


def mean(values: Sequence[float]) -> Estimate | None:
    """With Student's t interval. Values that are all equal say nothing about the spread."""
    if len(set(values)) < 2:
        return Estimate(values[0], len(values)) if values else None
    from scipy.special import stdtrit

    count, centre = len(values), fmean(values)
    half = float(stdtrit(count - 1, (1 + CONFIDENCE) / 2)) * stdev(values) / math.sqrt(count)
    return Estimate(centre, count, (centre - half, centre + half))


def share(values: Sequence[float]) -> Estimate | None:
    """With Wilson's interval, which errs on the wide side for values between 0 and 1."""
    if not values:
        return None
    count, seen = len(values), fmean(values)
    spread = NormalDist().inv_cdf((1 + CONFIDENCE) / 2) ** 2 / count
    centre = (seen + spread / 2) / (1 + spread)
    half = math.sqrt(spread * (seen * (1 - seen) + spread / 4)) / (1 + spread)
    return Estimate(seen, count, (centre - half if seen else 0.0, min(centre + half, 1.0)))


def sign_test(wins: int, losses: int) -> float:
    tail = sum(math.comb(wins + losses, k) for k in range(min(wins, losses) + 1))
    return min(1.0, 2 * tail / (1 << (wins + losses)))


def holm(p_values: Sequence[float]) -> list[float]:
    ordered = sorted(p_values)
    scaled = [(p, p * (len(ordered) - rank)) for rank, p in enumerate(ordered)]
    return [min(1.0, max(value for other, value in scaled if other <= p)) for p in p_values]


def _size(case: Case) -> int:
    return len(case.optimum.instance.customers)


def _by_instance(
    cases: Iterable[Case], name: str, value: Callable[[Candidate], float | None]
) -> list[float]:
    """For each instance, the mean over the seeds that have a value."""
    values = ([v for v in map(value, case.runs[name].values()) if v is not None] for case in cases)
    return [fmean(by_seed) for by_seed in values if by_seed]


def _pair(cases: Sequence[Case], first: str, second: str) -> Pair:
    def cost(run: Candidate) -> float | None:
        return run.cost if run.feasible else None

    both = (
        _by_instance([case], first, cost) + _by_instance([case], second, cost) for case in cases
    )
    costs = [pair for pair in both if len(pair) == 2]
    unequal = [(a, b) for a, b in costs if not math.isclose(a, b, rel_tol=OPTIMALITY_TOLERANCE)]
    wins = sum(a < b for a, b in unequal)
    losses = len(unequal) - wins
    excess = mean([math.log(a / b) for a, b in costs if a and b])
    if excess is not None:
        ends = excess.interval and (math.expm1(excess.interval[0]), math.expm1(excess.interval[1]))
        excess = Estimate(math.expm1(excess.value), excess.count, ends)
    ties = len(costs) - len(unequal)
    return Pair(first, second, wins, ties, losses, excess, sign_test(wins, losses))
