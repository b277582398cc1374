"""Table 4-1 of Jung and Min, repeated on seeded random instances, with the proven optimum added.

The paper compares its sweep with tabu exchange against savings and a genetic algorithm, on one
instance for each size from 12 to 60 customers. Only the first is printed, so this draws new ones.

    python examples/paper_comparison.py --output paper-study
"""

import argparse
from statistics import fmean

import vrpmodel

# Customers: the number of routes that the paper reports for its own method. It sets the capacity.
PUBLISHED_ROUTES = {12: 4, 15: 2, 20: 3, 25: 3, 30: 4, 35: 4, 40: 5, 45: 5, 50: 6, 55: 6, 60: 7}
METHODS = ["sweep", "sweep-tabu", "savings", "genetic"]
PUBLISHED_LEAD = {"savings": 0.11, "genetic": 0.067}  # of sweep-tabu over each
FILL = 0.9  # of those vehicles, on average


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--output", default="paper-study", help="the study's folder")
    parser.add_argument("--count", type=int, default=3, help="instances of each size")
    parser.add_argument("--largest", type=int, default=60, help="the most customers")
    parser.add_argument("--time-limit", type=float, default=60, help="seconds for each proof")
    options = parser.parse_args()

    sizes = [size for size in PUBLISHED_ROUTES if size <= options.largest]
    instances = [
        vrpmodel.generate(size, seed=seed, route_size=size / PUBLISHED_ROUTES[size] / FILL)
        for size in sizes
        for seed in range(options.count)
    ]
    study = vrpmodel.study(instances, METHODS, output=options.output, time_limit=options.time_limit)
    print_gaps(study.rows, sizes)
    for rival in PUBLISHED_LEAD:
        print_claim(study.rows, rival)


def print_gaps(rows, sizes):
    print(f"| Customers | Proven | Mean optimum | {' | '.join(METHODS)} |")
    print("|---:" * (3 + len(METHODS)) + "|")
    for size in [*sizes, "all"]:
        group = [row for row in rows if size in (row["customers"], "all")]
        proven = [row for row in group if row["gap"] is not None]
        cells = [size, f"{len(proven) // len(METHODS)} of {len(group) // len(METHODS)}"]
        if proven:
            cells.append(f"{fmean(row['optimum'] for row in proven):.0f}")
            cells += [f"{fmean(column(proven, method, 'gap')):.1%}" for method in METHODS]
        print(f"| {' | '.join(map(str, cells))} |")
    print()


def print_claim(rows, rival):
    costs = list(zip(column(rows, "sweep-tabu", "cost"), column(rows, rival, "cost"), strict=True))
    lead = fmean(1 - ours / theirs for ours, theirs in costs)
    print(
        f"sweep-tabu against {rival}: published {PUBLISHED_LEAD[rival]:.1%} shorter, "
        f"here {abs(lead):.1%} {'shorter' if lead > 0 else 'longer'}; "
        f"shorter on {sum(ours < theirs for ours, theirs in costs)} of {len(costs)} instances"
    )


def column(rows, method, key):
    return [row[key] for row in rows if row["heuristic"] == method]


if __name__ == "__main__":
    main()
