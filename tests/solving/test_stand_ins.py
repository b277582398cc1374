"""Routes that drive a huge number in place of a missing road say so."""

import pytest

import vrpmodel


def notes(far, *, avoidable=False, other=40, **options):
    """The only ways back from customer 2 are `far`, unless that is avoidable."""
    distances = [[0, 30, 20], [25, 0, other], [10 if avoidable else far, far, 0]]
    instance = vrpmodel.Instance(distances=distances, demands=[0, 1, 1], capacity=2)
    return [note for note in vrpmodel.solve(instance, **options).notes if "missing road" in note]


@pytest.mark.parametrize("far", [214748364.7, 1e9, 999999, 9999, 65535, 123456789])
def test_a_stand_in_that_the_optimum_drives_gets_a_note(far):
    [note] = notes(far)
    assert "from customer 2 to" in note and f"{far:.12g}" in note


def test_the_note_is_there_beside_a_smaller_stand_in_and_for_a_heuristic():
    assert notes(1e6, other=999999) and notes(1e9, method="savings")


def test_there_is_none_for_a_stand_in_that_is_not_driven_or_a_long_real_road():
    assert not notes(1e9, avoidable=True)
    assert not notes(4321)
    assert not notes(10000, other=8200)
