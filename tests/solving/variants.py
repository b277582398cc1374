"""Every way to state the problem, and what the tests of them share."""

import shutil

import pytest

from vrpmodel import Instance

VARIANTS = {
    "three-index": ("three-index", {}),
    "three-index-flow": ("three-index", {"subtours": "flow", "symmetry_breaking": True}),
    "three-index-cuts": ("three-index", {"subtours": "cuts"}),
    "mtz": ("mtz", {}),
    "flow": ("flow", {}),
    "two-index": ("two-index", {}),
    "set-partitioning": ("set-partitioning", {}),
}
each_variant = pytest.mark.parametrize(("name", "options"), VARIANTS.values(), ids=VARIANTS)
WHOLE = {
    key: value for key, value in VARIANTS.items() if key not in ("three-index-cuts", "two-index")
}
each_whole_variant = pytest.mark.parametrize(("name", "options"), WHOLE.values(), ids=WHOLE)

# Customers 2, 3 and 4 have no demand and lie far away, close to each other.
FAR_CLUSTER = Instance(
    coordinates=[(0, 0), (1, 0), (50, 0), (51, 0), (52, 0)], demands=[0, 1, 0, 0, 0], capacity=1
)


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not installed")


def arc(model, i, j):
    """The use of an arc in any directed model."""
    return model.arc[i, j] if model.component("arc") is not None else model.x[i, j]


def in_other_units(line, metres, kilos):
    """The `line` fixture with two vehicles and a length limit. Its optimum is 84 * metres."""
    return Instance(
        distances=line.distances * metres,
        demands=line.demands * kilos,
        capacity=10 * kilos,
        vehicles=2,
        max_distance=44 * metres,
    )


def assert_matches(result, optimum):
    if optimum is None:
        assert result.status == "infeasible"
    else:
        assert result.status == "optimal"
        assert result.objective == pytest.approx(optimum, rel=1e-9, abs=0)
        assert result.lower_bound == result.objective
