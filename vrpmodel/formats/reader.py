"""The way in for every file."""

from typing import Any

from vrpmodel.formats import limits
from vrpmodel.formats.paths import FilePath
from vrpmodel.formats.remarks import Remarks
from vrpmodel.formats.source import Source
from vrpmodel.formats.vrplib_reader import read_vrplib
from vrpmodel.instance import Instance


def read(source: FilePath, **options: Any) -> Instance:
    remarks = Remarks()
    file = Source(source, limits.MAX_MATRIX_FILE, remarks)
    given = {key: value for key, value in options.items() if value is not None}
    draft = read_vrplib(
        file, depot=None, decimal=None, rounding=given.get("rounding"), has_matrix=False
    )
    instance = Instance(**(draft.take_arguments() | given))
    remarks.attach_to(instance)
    return instance
