"""JSON that would take many times the room of its text is refused before it is parsed."""

import pytest

import vrpmodel


def test_millions_of_empty_lists_are_refused(tmp_path):
    (tmp_path / "data.json").write_text('{"distance_matrix": [' + "[]," * 4_000_000 + "[]]}")
    with pytest.raises(vrpmodel.LimitError, match="4,000,000 lists and objects"):
        vrpmodel.read(tmp_path / "data.json")
