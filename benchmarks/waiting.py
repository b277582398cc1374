"""The whole command `vrpmodel solve` on small instances, beside importing Pyomo. Two minutes.

A first run has an empty cache of kernels, as after installing. A later run has them compiled.
"""

import os
import subprocess
import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import vrpmodel
from benchmarks.common import hardware, markdown, parser

NAMES = ("A-n32-k5", "E-n33-k4", "B-n39-k5", "A-n37-k6")
_REPEATS = 5


def seconds_of(*arguments: str | Path, **environment: str) -> tuple[float, bool]:
    """Also whether it compiled."""
    started = time.perf_counter()
    done = subprocess.run(
        [sys.executable, *arguments], env=os.environ | environment, capture_output=True, check=True
    )
    return time.perf_counter() - started, b"Compiling" in done.stderr


def line(path: Path) -> list[str]:
    command = "-m", "vrpmodel", "solve", path, "--threads", "1"
    imports, firsts, laters, compiled = [], [], [], False
    for _ in range(_REPEATS):
        imports.append(seconds_of("-c", "import pyomo.environ")[0])
        laters.append(seconds_of(*command)[0])
        if not compiled:  # that is slow, and steady enough to time once
            with TemporaryDirectory() as empty:
                first, compiled = seconds_of(*command, NUMBA_CACHE_DIR=empty)
            firsts.append(first)
    unit = median(imports)
    ratios = [f"{median(times) / unit:.1f}" for times in (firsts, laters)]
    return [path.stem, "yes" if compiled else "no", f"{unit:.2f}", *ratios]


def main() -> None:
    folder = parser(__doc__).parse_args().instances / "classic"
    vrpmodel.solve(vrpmodel.generate(30, route_size=6))
    print(f"{hardware()}. Medians of {_REPEATS}.\n")
    header = ["Instance", "First run compiles", "Import, seconds", "First / import"]
    lines = [line(folder / f"{name}.vrp") for name in NAMES]
    print(markdown([*header, "Later / import"], lines))


if __name__ == "__main__":
    main()
