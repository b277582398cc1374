import io
import random
from contextlib import suppress
from typing import get_args

import numpy as np
import pandas as pd
import pytest
import vrplib
from hypothesis import given, settings
from hypothesis import strategies as st

import vrpmodel
from tests.brute_force import random_instance
from tests.formats.conftest import CASES
from vrpmodel import InputError, Instance
from vrpmodel.formats.vrplib.writer import to_text
from vrpmodel.problem.metrics import Metric, Rounding

AWKWARD = ["EOF", "A_SECTION", "a: b", '"a"', " a ", "#a", "a\u2028b", "e\u0301", "\ufeff", "a\x1a"]
# All that UTF-8 can hold. Left to find that out, Hypothesis would try to encode each character.
CHARACTERS = st.characters(exclude_categories=["Cs"])
TEXTS = st.text(CHARACTERS, max_size=8) | st.sampled_from(AWKWARD)
AMOUNTS = st.floats(0, 1e6)
SCRAPS = [
    *(bytes([byte]) for byte in b'\n\r\t ,;:"-.09eE\x00\xff\xe9'),
    *(b"nan", b"1e999", b"-1", b"9" * 30, b"EOF", b"DEPOT_SECTION\n", b"\xff\xfe", b"depot"),
]


@st.composite
def instances(draw):
    nodes = draw(st.integers(2, 5))

    def rows(cells, width):
        row = st.lists(cells, min_size=width, max_size=width)
        return st.lists(row, min_size=nodes, max_size=nodes)

    metric = draw(st.sampled_from(get_args(Metric)))
    width = 2 if metric in ("geo", "great-circle") else draw(st.integers(2, 3))
    points = rows(st.floats(-90, 90), width)
    return Instance(
        demands=[0, *(draw(AMOUNTS) for _ in range(nodes - 1))],
        capacity=draw(st.floats(1e-9, 1e30)),
        coordinates=draw(st.none() | points if metric == "explicit" else points),
        distances=draw(rows(AMOUNTS, nodes)) if metric == "explicit" else None,
        metric=metric,
        rounding=draw(st.sampled_from(get_args(Rounding))),
        vehicles=draw(st.none() | st.integers(3, 5000)),
        min_vehicles=draw(st.integers(0, 3)),
        max_distance=draw(st.none() | st.floats(1e-9, 1e30)),
        service_time=draw(AMOUNTS),
        names=draw(st.none() | st.lists(TEXTS, min_size=nodes, max_size=nodes, unique=True)),
        name=draw(TEXTS),
    )


@settings(max_examples=200)
@given(instance=instances())
def test_write_then_read_is_the_identity(tmp_path_factory, instance):
    path = tmp_path_factory.getbasetemp() / "identity.vrp"
    vrpmodel.write(instance, path)
    assert vrpmodel.read(path) == instance


def test_the_vrplib_package_reads_what_we_write(tmp_path):
    globe = vrpmodel.read(CASES / "equator.csv", capacity=1)
    named = globe.replace(names=["GEOFF: depot", "A_SECTION B"], name="EOF")
    for instance in [*map(random_instance, range(40)), globe, named]:
        vrpmodel.write(instance, tmp_path / "a.vrp")
        theirs = vrplib.read_instance(tmp_path / "a.vrp")
        assert theirs["demand"].tolist() == instance.demands.tolist()
        assert theirs["capacity"] == instance.capacity
        assert theirs.get("vehicles") == instance.vehicles
        assert theirs["depot"].tolist() == [0]
        if instance.metric == "euclidean":
            assert np.array_equal(theirs["node_coord"], instance.coordinates)
        else:
            assert np.array_equal(theirs["edge_weight"], instance.distances)


def test_a_matrix_edited_after_writing_is_not_overruled_by_its_metric(vrp):
    text = to_text(vrpmodel.read(CASES / "equator.csv", capacity=1))
    with pytest.raises(InputError, match="METRIC"):
        vrp(text.replace("\n111.", "\n150."))


def damaged(data, rng):
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(len(data) + 1)
        end = start + rng.choice([0, 1, 1, 3, 20, len(data)])
        copied = data[rng.randrange(len(data) + 1) :][:20]
        data = data[:start] + rng.choice([b"", copied, *SCRAPS]) + data[end:]
    return data


def workbook():
    stream = io.BytesIO()
    pd.read_csv(CASES / "shops.csv").to_excel(stream)
    return stream.getvalue()


def read_table(path):
    return vrpmodel.read(path, capacity=10)


def read_matrix(path):
    return vrpmodel.read(CASES / "shops.csv", capacity=10, distances=path)


SAMPLES = {
    "coordinates.vrp": ((CASES / "length-limit.vrp").read_bytes, vrpmodel.read),
    "matrix.vrp": ((CASES / "one-way.vrp").read_bytes, vrpmodel.read),
    "written.vrp": (lambda: to_text(read_table(CASES / "equator.csv")).encode(), vrpmodel.read),
    "excel.csv": ((CASES / "shops-excel.csv").read_bytes, read_table),
    "globe.csv": (lambda: (CASES / "equator.csv").read_text().encode("utf-16"), read_table),
    "book.xlsx": (workbook, read_table),
    "roads.csv": ((CASES / "shops-road.csv").read_bytes, read_matrix),
    "a.sol": (lambda: b"Route #1: 1 2\nRoute #2: 3\nCost 12.5\n", vrpmodel.read_solution),
    "a.json": (lambda: b'{"cost": 12.5, "routes": [[1, 2], [3]]}', vrpmodel.read_solution),
    "a.csv": (lambda: b"route,stop,customer\n1,1,2\n1,2,1\n", vrpmodel.read_solution),
}


@pytest.mark.filterwarnings("ignore::vrpmodel.formats.ReadingWarning")
@pytest.mark.parametrize("name", SAMPLES)
def test_a_damaged_file_is_read_or_gives_our_own_error(saved, name, trials=150):
    make, read = SAMPLES[name]
    data, rng, accepted = make(), random.Random(name), 0
    read(saved(data, name))
    for _ in range(trials):
        with suppress(InputError):
            read(saved(damaged(data, rng), name))
            accepted += 1
    assert accepted < trials
