"""Formats that vrpmodel does not read, told by their signatures so that a message can name them."""

import re
from collections.abc import Mapping
from typing import Any

from vrpmodel.errors import UnsupportedError

_SAVE = "Save it as plain .xlsx or CSV"
_UNPACK = "Unpack it first"
_RESTATE = "Give the customers as a table, or the instance as a VRPLIB file"

# The first bytes of files that no reader takes.
_FILES = {
    rb"\xd0\xcf\x11\xe0": f"an .xls or password-protected workbook. {_SAVE}",
    rb"PK\x03\x04.{26}mimetypeapplication/vnd\.oasis": f"an OpenDocument file (.ods). {_SAVE}",
    rb"PK\x03\x04.*Index/\w+\.iwa": f"an Apple Numbers file. {_SAVE}",
    rb"PK\x03\x04.*xl/(_rels/)?workbook\.bin": f"a binary workbook (.xlsb). {_SAVE}",
    rb"PK\x03\x04.*word/(_rels/)?document\.xml": "a Word document. Save its table as CSV",
    rb"PAR1[\x00-\x1f]": f"a Parquet file. {_SAVE}, or pass pandas.read_parquet's DataFrame",
    rb"ARROW1\x00": f"an Arrow or Feather file. {_SAVE}, or pass it as a DataFrame",
    rb"SQLite format 3\x00": "an SQLite database. Export its table as CSV",
    rb"\x89HDF|MATLAB \d\.\d MAT": f"an HDF5 or MATLAB file. {_SAVE}",
    rb"\x00\x00\x27\x0a": "a shapefile. Export its points as CSV",
    rb"\x1f\x8b": f"compressed with gzip. {_UNPACK}",
    rb"BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|\x28\xb5\x2f\xfd|Rar!\x1a": f"a compressed archive. {_UNPACK}",
    rb"%PDF": "a PDF. Give a VRPLIB file, a CSV file or an .xlsx workbook",
}
_XML = r"\A[^\w<]*(ï»¿)?\s*(?=<[?!a-z])"
_TYPE = r"^\W*TYPE\s*[:=]?\s*"
# The opening of texts that are given as an instance. The first match counts.
_TEXTS = {
    rf"{_XML}.*<instance\b.*<(info|network)\b": f"VRP-REP's XML. {_RESTATE}",
    rf"{_XML}.*<problem\b.*(vrp_xml_schema|<problemType|<vehicles)": f"jsprit's XML. {_RESTATE}",
    rf"{_XML}.*<(kml|gpx)\b": "a map in KML or GPX. Export its points as CSV, with their demands",
    rf"{_XML}.*<(html|table|Workbook)\b": f"a web page or a workbook in XML. {_SAVE}",
    rf"{_XML}<(\?xml|\w+>\s*<\w+>)": f"XML. {_RESTATE}",
    rf"{_TYPE}A?TSP\b": (
        "TSPLIB's travelling salesman problem (TSP or ATSP). To solve it as one route, make the "
        "TYPE CVRP, and add CAPACITY: 1, VEHICLES: 1, a DEMAND_SECTION of zeros and a DEPOT_SECTION"
    ),
    rf"{_TYPE}(SOP|HCP)\b": f"TSPLIB's sequential ordering or Hamiltonian cycle. {_RESTATE}",
    rf"{_TYPE}TOUR\b|^TOUR_SECTION": (
        "a TSPLIB tour. Give the instance here, and the tour after it to vrpmodel check"
    ),
    r"\A\s*\d+[ \t]+\d+[ \t]+\d+\s*\n\s*0([ \t]+-?[\d.]+){8}\s*\n": (
        "in Li and Lim's format, for paired pickup and delivery. vrpmodel cannot keep that rule"
    ),
}
# Keys that a JSON object has together. The first match counts.
_KEYS = {
    ("shipments", "vehicles", "globalStartTime"): f"Google's route optimisation JSON. {_RESTATE}",
    ("model",): f"Google's route optimisation JSON. {_RESTATE}",
    ("services", "vehicles"): f"GraphHopper's route optimisation JSON. {_RESTATE}",
    ("jobs", "vehicles"): (
        "VROOM's JSON. Give the jobs as a table of customers, the vehicles as a table with "
        "--fleet, and the matrix with --durations"
    ),
    ("shipments", "vehicles"): (
        "VROOM's JSON for paired pickup and delivery. vrpmodel cannot keep that rule"
    ),
    ("plan", "fleet"): f"HERE's tour planning JSON. {_RESTATE}",
    ("task_data", "fleet_data"): f"cuOpt's JSON. {_RESTATE}",
    ("type", "features"): "GeoJSON. Export its points as CSV, with their demands",
    ("sources", "destinations"): "a routing service's matrix. Give it with --distances",
    ("origin_addresses", "rows"): "a routing service's matrix. Give it with --distances",
}


def refuse_other_file(head: bytes, file: str) -> None:
    for signature, what in _FILES.items():
        if re.match(signature, head, re.DOTALL):
            raise UnsupportedError(f"the file is {what}.", file)


def refuse_other_text(opening: str, file: str) -> None:
    for signature, what in _TEXTS.items():
        if re.search(signature, opening, re.DOTALL | re.IGNORECASE | re.MULTILINE):
            raise UnsupportedError(f"vrpmodel does not read this format: it is {what}.", file)


def refuse_other_keys(data: Mapping[Any, Any]) -> None:
    if "demands" in data:
        return  # a data dictionary, which has its own words for a key too many
    for signature, what in _KEYS.items():
        if all(key in data for key in signature):
            raise UnsupportedError(f"vrpmodel does not read this format: it is {what}.")
