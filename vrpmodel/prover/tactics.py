"""Every threshold of the search. They affect its speed, never its answer.

Work is in the rough seconds of `WorkClock`. The gap is the distance from a bound to the cutoff.
"""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class TailingOff:
    """A round of cuts is weak if it closes no more than `least_gain` of the gap.

    Poor routes make the gap wide, so it counts as at most `widest_gap` of the LP's value.
    """

    least_gain: float
    widest_gap: float = 0.03

    def is_weak(self, before: float, after: float, gap: float) -> bool:
        return after - before <= self.least_gain * min(gap, self.widest_gap * abs(before))


@dataclass(frozen=True)
class Tactics:
    # Shares of the memory limit. The rest is for the LP and for copies.
    label_share: float = 0.5
    tree_share: float = 0.25

    # The two-index relaxation, which is quick to solve but weak.
    begins_with_arcs: bool = True  # where there is one network
    arc_work: float = 0.5  # the most before pricing, as the LP grows dense on large instances
    usual_route: float = 10  # stops; past it pricing is slow to give a bound, so `arc_work` grows
    long_route: float = 20  # stops, from which branch and cut is likely to beat pricing
    head_start: float = 1.0  # the work that it then gets first, and more for still longer routes
    uncompiled_work: float = 1.0  # for a try that should end well before compiling would
    arc_violation: float = 0.02  # the least for a cut; lower than for routes, as rounds are cheap
    tailing_on_arcs: TailingOff = TailingOff(0.01, 0.05)
    arc_patience: int = 2  # weak rounds in a row
    root_patience: int = 20  # the same at the root of branch and cut, whose cuts serve every node
    arc_tries: int = 16  # candidates for branching; half as many from `deep` on
    deep: int = 8  # the depth from which a good split saves little

    # Column generation. Duals are smoothed only while they swing, which shows in many new columns.
    calm_columns: int = 10  # no smoothing after a round with fewer
    swinging_columns: int = 60  # full smoothing from this many
    many_columns: int = 30  # after a round with more, quicker pricing is likely to succeed again
    # Its tail is long, so it stops once new columns promise less than a share of the gap.
    exact_share: float = 0.02  # where the duals must serve to fix arcs
    quick_share: float = 0.05  # where another round of cuts follows
    estimate_share: float = 0.2  # where only candidates for branching are compared

    # Rounds of cuts on routes.
    least_violation: float = 0.05  # of a capacity cut; less would hardly move the LP
    few_cuts: int = 3  # where growing sets gives fewer, the slower tabu search runs too
    capacity_rounds: int = 50  # with quick pricing, before each exact pricing
    many_cycles: float = 0.1  # of the LP's routes; banning that many is a round of its own
    cuts_in_pricing: bool = True  # whether labels carry subset-row cuts, which slow them
    only_halves: bool = False  # whether those cuts do without thirds and quarters
    pricing_work: float = 0.25  # once exact pricing takes more, branching is cheaper than cuts
    tailing_in_pricing: TailingOff = TailingOff(0.03)
    tailing_in_pool: TailingOff = TailingOff(0.015)  # a round costs less there
    patience: int = 2  # weak rounds, after which a node is split
    cut_rounds: int = 200  # the most in a node, however they help

    # Fixing by reduced cost, and enumeration.
    widest_gap: float = 0.1  # of the bound; a wider gap rules out too little
    loose_duals: float = 1.02  # their gap over the LP's, from which it pays to price on first
    # Each is tried again only once the gap has fallen below a share of the gap at the last try.
    fix_arcs_again: float = 0.8  # in the two-index relaxation
    fix_routes_again: float = 0.8  # between rounds of labelling
    fix_before_branching: float = math.inf  # always, as both children gain
    fix_pool_again: float = math.inf  # always, as it takes one pass over the pool
    # Enumeration may take about the work that it would save, which goes by a round of cuts.
    first_paths: int = 200_000  # the paths that it may always hold
    paths_per_second: int = 8_000_000  # and for each second of a round
    most_paths: int = 3_000_000  # for each second too, once a round takes longer than one
    root_cost: float = 4  # of the root's first LP, in rounds
    branching_cost: int = 3  # in rounds
    # Whether no row on a pool may depend on the order of a route's stops.
    pool_of_sets: bool = False

    # Strong branching.
    branching_tries: int = 20  # about how many candidates are tried on the LP
    probe_pivots: int = 60  # for each side, which is enough to rank them
    least_rise: float = 1e-3  # a side counts with this much, so that the other still tells
    hopeless: float = 0.4  # a side that rises by less, beside the best pair's, spares the other
    finalists: int = 4  # they are tried again with quick pricing, out of twice the candidates
    cheap_node: float = 0.15  # but not in a node that took less work than this

    # Dives, which look for solutions among the prover's own columns.
    diving_share: float = 0.15  # of the work; it falls while they find nothing
    first_dive: float = 3.0  # the work before it, unless only dives know the side rows
    least_dive: float = 0.3  # the work that a dive gets in any case, to reach a leaf
    first_guess: float = 0.004  # at the optimum's distance from the bound, as a share of that
    dive_paths: int = 100_000  # for enumeration, and as many again for each second so far
    most_dive_paths: int = 1_000_000
    paths_per_route: int = 30  # a list with fewer routes than this suggests widens the guess
    dive_bytes: float = 1e8
    dive_rounds: tuple[int, int] = (12, 1)  # of cuts at the root, and below, where depth matters
    tailing_in_dive: TailingOff = TailingOff(0.03)  # one weak round is the last
    dive_tries: int = 6  # candidates for branching

    # The primal search: ruin-recreate beside the proof.
    improve: bool = True
    first_effort: float = 25  # iterations, for each customer squared
    effort_growth: float = 1.25  # from run to run, as short runs soon have nothing new
    most_iterations: int = 5_000_000
    slowdown: int = 4  # of an iteration, by rules that are more than sums
    proof_to_search: float = 3  # the ratio of their work, on a plain problem
    often_improved: int = 100  # customers; well below, a plain start is nearly always optimal
    most_repeated: int = 150  # past it the start goes by time anyway, so a second core keeps busy
