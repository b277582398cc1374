"""When the prover changes its ways. These affect its speed, never its answer."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tactics:
    # Whether ruin-recreate looks for better routes beside the proof.
    improve: bool = True
    # Branch and cut goes first from this many stops a route, for longer the more there are.
    long_route: float = 20
    # The most rounds of cuts in a node; in the two-index relaxation, of cuts that hardly help.
    cut_rounds: int = 200
    arc_patience: int = 2
    # The most work on that relaxation before pricing. It grows dense on large instances.
    arc_work: float = 0.5
    # A round of cuts is weak if it closes less than this share of the gap.
    least_gain: float = 0.03
    # No more subset-row cuts once exact pricing takes this much work.
    pricing_work: float = 0.25
    # Arcs are eliminated, and routes enumerated, once the gap is below this share of the bound.
    widest_gap: float = 0.1
    # The paths that enumeration may hold: always, for each second that a round of cuts takes,
    # and at most, which also grows once a round takes over a second.
    first_paths: int = 200_000
    paths_per_second: int = 8_000_000
    most_paths: int = 3_000_000
    # About how many ways to split a node are tried on its LP.
    branching_tries: int = 20
    # How many of the best are tried again with quick pricing, in a node that took this much work.
    finalists: int = 4
    cheap_node: float = 0.15
    # The share of the work that dives get, and the work before the first, if the heuristic knows
    # all the rules.
    diving_share: float = 0.15
    first_dive: float = 3.0
