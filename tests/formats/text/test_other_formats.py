"""A format that is not read is called by its name."""

import bz2
import io
import json
import zipfile

import pytest

import vrpmodel


def archive(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as files:
        for name, text in members.items():
            files.writestr(name, text)
    return stream.getvalue()


XML = '<?xml version="1.0"?>\n'
TSP = "NAME: a\nTYPE : TSP\nDIMENSION: 2\nNODE_COORD_SECTION\n1 0 0\n2 3 4\nEOF\n"
INSTANCES = {
    "VRP-REP": f"\ufeff{XML}<instance>\n<info><name>a</name></info></instance>",
    "jsprit": f"{XML}<problem><problemType/></problem>",
    "KML": f"{XML}<kml><Document/></kml>",
    "it is XML": "<orders>\n <order>1</order></orders>",
    "web page": "<!DOCTYPE html>\n<html><table></table></html>",
    "travelling salesman": TSP,
    "ATSP": TSP.replace("TSP", "ATSP"),
    "TSPLIB tour": "NAME: a\nTYPE: TOUR\nTOUR_SECTION\n1\n2\n-1\n",
    "Li and Lim": "2\t9\t1\r\n0\t4\t5\t0\t0\t99\t0\t0\t0\r\n1\t4\t6\t-3\t9\t20\t9\t2\t0\r\n",
    "VROOM": json.dumps({"matrices": [[0] * 5000], "vehicles": [], "jobs": []}),
    "Google": json.dumps({"model": {"shipments": [], "vehicles": []}}),
    "GeoJSON": json.dumps({"type": "FeatureCollection", "features": []}),
    "--distances": json.dumps({"distances": [[0]], "sources": [], "destinations": []}),
}
FILES = {
    r"\.xls ": b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1",
    r"\.ods": archive({"mimetype": "application/vnd.oasis.opendocument.spreadsheet"}),
    "Parquet": b"PAR1\x15\x04",
    "SQLite": b"SQLite format 3\0",
    "compressed": bz2.compress(b"name,demand"),
}


@pytest.mark.parametrize("name", INSTANCES)
def test_an_instance_in_another_format_is_refused_by_its_name(saved, name):
    with pytest.raises(vrpmodel.UnsupportedError, match=rf"input\.txt.*{name}"):
        vrpmodel.read(saved(INSTANCES[name], "input.txt"))


@pytest.mark.parametrize("name", FILES)
def test_a_kind_of_file_is_named_wherever_it_is_given(saved, name):
    path, data = saved(FILES[name]), {"distance_matrix": [[0, 1], [1, 0]], "demands": [0, 1]}
    for read in (
        lambda: vrpmodel.read(path),
        lambda: vrpmodel.read(data, fleet=path),
        lambda: vrpmodel.read(data, capacity=1, distances=path),
        lambda: vrpmodel.read_solution(path),
    ):
        with pytest.raises(vrpmodel.InputError, match=name):
            read()


def test_the_way_out_for_a_salesman_works(vrp):
    added = "CAPACITY: 1\nVEHICLES: 1\nDEMAND_SECTION\n1 0\n2 0\nDEPOT_SECTION\n1\n-1\nEOF"
    instance = vrp(TSP.replace("TSP", "CVRP").replace("EOF", added), rounding="nearest")
    assert vrpmodel.check(instance, [[1]]).cost == 10


def test_a_table_with_such_words_in_it_is_still_read(table):
    text = "type,name,x,y,demand\ndepot,<none>,0,0,0\nTSP,<html>,3,4,1\n"
    assert table(text).names == ("<none>", "<html>")
