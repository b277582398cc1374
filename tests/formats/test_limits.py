import subprocess
import sys
import tracemalloc
import zipfile

import networkx as nx
import pytest

import vrpmodel
from vrpmodel import LimitError
from vrpmodel.formats import limits

READ_UNDER_CAP = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9, 2 * 10**9))
import vrpmodel
try:
    print(len(vrpmodel.read(sys.argv[1], capacity=9).customers), "customers")
except vrpmodel.LimitError as error:
    print(error)
"""
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs RLIMIT_AS")


def read_under_two_gigabytes(path):
    command = [sys.executable, "-c", READ_UNDER_CAP, path]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def customers(count):
    return "x,y,demand\n0,0,0\n" + "".join(f"{k},{k % 7},1\n" for k in range(count))


def explicit(nodes, layout):
    widths = [nodes] * nodes if layout == "FULL_MATRIX" else range(nodes)
    demands = "".join(f"{node} 0\n" for node in range(1, nodes + 1))
    matrix = "".join("12 " * width + "\n" for width in widths)
    return (
        f"DIMENSION: {nodes}\nEDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{matrix}"
        f"DEMAND_SECTION\n{demands}DEPOT_SECTION\n{nodes}\nEOF\n"
    )


def peak_bytes(action):
    tracemalloc.start()
    try:
        action()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.vrp", "DIMENSION: 2000000000\nEDGE_WEIGHT_SECTION\n", "limit of 10,000"),
        ("a.vrp", "DEMAND_SECTION\n" + "1 1\n" * 10_002, "limit of 10,000"),
        ("a.csv", customers(10_001), "limit of 10,000"),
        ("a.vrp", "x" * 3_000_000, "limit of 1,000,000 characters"),
        ("a.csv", "x," * 1_000_000, "limit of 1,000,000 characters"),
    ],
    ids=["stated", "rows", "table", "word", "line"],
)
def test_too_much_is_refused_before_memory_is_taken(saved, name, text, cause):
    path = saved(text, name)

    def refuse():
        with pytest.raises(LimitError, match=cause):
            vrpmodel.read(path, capacity=1)

    assert peak_bytes(refuse) < 20 * limits.MEGABYTE


def test_a_graph_with_too_many_customers_is_refused():
    graph = nx.empty_graph(10_002)
    with pytest.raises(LimitError):
        vrpmodel.from_graph(graph, depot=0, demands=dict.fromkeys(graph, 0), capacity=1)


@linux_only
@pytest.mark.parametrize(("name", "size"), [("a.vrp", 3 * 10**9), ("a.csv", 10**9)])
def test_a_huge_file_is_refused_unread(saved, name, size):
    path = saved("", name)
    with path.open("wb") as stream:
        stream.truncate(size)
    assert "more than the limit" in read_under_two_gigabytes(path)


def test_a_workbook_that_unpacks_too_far_is_refused_unopened(tmp_path):
    path = tmp_path / "a.xlsx"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(limits.MAX_UNPACKED_WORKBOOK + 1))
    with pytest.raises(LimitError, match="unpacked"):
        vrpmodel.read(path, capacity=1)


@pytest.mark.parametrize("form", ["FULL_MATRIX", "LOWER_ROW", "table"])
def test_reading_a_matrix_takes_a_few_times_its_size(saved, form):
    nodes = 500
    if form == "table":
        path = saved(customers(nodes - 1))
        roads = saved((",".join(["12"] * nodes) + "\n") * nodes, "roads.csv")
    else:
        path, roads = saved(explicit(nodes, form), "a.vrp"), None
    read = vrpmodel.read
    assert peak_bytes(lambda: read(path, capacity=1, distances=roads)) < 3 * 8 * nodes**2


@linux_only
@pytest.mark.slow
@pytest.mark.parametrize("form", ["coordinates", "LOWER_ROW"])
def test_five_thousand_customers_are_read_under_the_cap(saved, form):
    path = saved(customers(5_000) if form == "coordinates" else explicit(5_001, form), "a.txt")
    assert read_under_two_gigabytes(path) == "5000 customers\n"
