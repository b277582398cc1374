from dataclasses import replace

import pytest

from vrpmodel.certificates.writer import certifying

FORCING = {
    "listing": {},
    "branching on the list": {"cut_rounds": 0, "capacity_rounds": 0},
    "branching on routes": {"widest_gap": -1.0},
    "arcs alone": {"long_route": 0.01},
}


@pytest.fixture(params=FORCING)
def way(request, monkeypatch):
    """Small instances close at once, so each kind of step has to be forced."""
    forced = replace(certifying._TACTICS, **FORCING[request.param])
    monkeypatch.setattr(certifying, "_TACTICS", forced)
    return request.param
