"""LKH's SCALE, which sets the decimal at which distances are rounded."""

import pytest

import vrpmodel

# The customer is 2.236... away, or 3.
TEXT = """TYPE: CVRP
DIMENSION: 2
CAPACITY: 5
DISTANCE: 9
SCALE: {scale}
EDGE_WEIGHT_TYPE: {kind}
{section}
DEMAND_SECTION
1 0
2 1
EOF
"""
POINTS = "NODE_COORD_SECTION\n1 0 0\n2 1 2"


@pytest.mark.parametrize(
    ("kind", "scale", "distance"),
    [
        ("FLOOR_2D", 10, 2.2),
        ("FLOOR_2D", 100, 2.23),
        ("EUC_2D", 100, 2.24),
        ("EXACT_2D", 1000, 2.236),
        ("CEIL_2D", 10, 2.3),
        ("MAN_2D", 10, 3),
        ("EUC_2D", 1, 2),
    ],
)
def test_distances_are_rounded_at_the_scale_and_keep_the_files_unit(vrp, kind, scale, distance):
    instance = vrp(TEXT.format(kind=kind, scale=scale, section=POINTS))
    assert (instance.distances[0, 1], instance.max_distance) == (distance, 9)


def test_a_matrix_is_rounded_at_the_scale_too(vrp):
    section = "EDGE_WEIGHT_SECTION\n0 2.26\n2.24 0"
    instance = vrp(TEXT.format(kind="EXPLICIT", scale=10, section=section))
    assert instance.distances.tolist() == [[0, 2.3], [2.2, 0]]


def test_the_users_rounding_replaces_the_scale(vrp):
    instance = vrp(TEXT.format(kind="FLOOR_2D", scale=10, section=POINTS), rounding="none")
    assert instance.distances[0, 1] == 5**0.5


def test_a_scale_of_zero_is_refused(vrp):
    with pytest.raises(vrpmodel.InputError, match="SCALE must be above 0"):
        vrp(TEXT.format(kind="EUC_2D", scale=0, section=POINTS))
