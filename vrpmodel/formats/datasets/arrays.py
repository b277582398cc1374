"""NumPy's .npy and .npz files. Sizes are checked before any data is read, and no pickle is run."""

import math
import tokenize
import zipfile
import zlib
from collections.abc import Iterator
from typing import IO, Any

from numpy.lib import format as npy
from numpy.typing import NDArray

from vrpmodel.errors import InputError
from vrpmodel.formats import limits
from vrpmodel.formats.remarks import Remarks
from vrpmodel.formats.text.cells import quoted
from vrpmodel.formats.text.input_file import Source
from vrpmodel.formats.text.paths import FilePath

MAX_ARRAYS = 250 * limits.MEGABYTE  # of one file, unpacked, at 8 bytes a number or more
_MAX_HEADER = 10_000

Array = NDArray[Any]

_DAMAGE = (
    ValueError, TypeError, EOFError, SyntaxError, RuntimeError, OverflowError, tokenize.TokenError,
    zipfile.BadZipFile, zlib.error,
)  # fmt: skip


def is_array_archive(file: Source) -> bool:
    """Whether it is a zip file whose first member, named in its first bytes, is an array."""
    return file.is_workbook and ".npy" in file.opening[:300]


def read_arrays(path: FilePath) -> dict[str, Array]:
    """The arrays of an .npz file by name, or the one array of an .npy file under no name."""
    file = Source(path, MAX_ARRAYS, Remarks())
    arrays: dict[str, Array] = {}
    try:
        size = sum(_size(stream, name, file) for name, stream in _members(file))
        limits.require_at_most(size, MAX_ARRAYS, "its data, once unpacked,", file.name)
        for name, stream in _members(file):
            if name in arrays:
                raise InputError(f"there are two arrays named {quoted(name)}. Keep one.", file.name)
            arrays[name] = npy.read_array(stream, allow_pickle=False)
    except InputError:
        raise
    except _DAMAGE as error:
        cause = f"the file is damaged or cut short ({error!s:.100}). Save it again."
        raise InputError(cause, file.name) from None
    return arrays


def _members(file: Source) -> Iterator[tuple[str, IO[bytes]]]:
    with file.open_bytes() as stream:
        if not file.is_workbook:
            yield "", stream
            return
        with zipfile.ZipFile(stream) as archive:
            for entry in archive.infolist():
                # zipfile would unpack the other methods' blocks whole, whatever their size.
                if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise ValueError("NumPy does not compress in this way")
                with archive.open(entry) as member:
                    yield entry.filename.removesuffix(".npy"), member


def _size(stream: IO[bytes], name: str, file: Source) -> int:
    """The memory that an array's header asks for. Nothing beyond that is ever unpacked."""
    if stream.read(len(npy.MAGIC_PREFIX)) != npy.MAGIC_PREFIX:
        raise InputError(
            "this is not a NumPy file, and pickles are never loaded, as they can run code. "
            "Save the arrays with numpy.save or numpy.savez.",
            file.name,
        )
    first_version = stream.read(2) == b"\1\0"
    start = stream.tell()
    if int.from_bytes(stream.read(2 if first_version else 4), "little") > _MAX_HEADER:
        raise ValueError("its header is too long")
    stream.seek(start)
    read_header = npy.read_array_header_1_0 if first_version else npy.read_array_header_2_0
    shape, _, dtype = read_header(stream)
    if dtype.hasobject:
        raise InputError(
            f"{quoted(name) if name else 'the array'} holds pickled Python objects, which are "
            "never loaded. Save plain numbers, and pad rows of unequal length with 0.",
            file.name,
        )
    return math.prod(max(abs(length), 1) for length in shape) * max(int(dtype.itemsize), 8)
