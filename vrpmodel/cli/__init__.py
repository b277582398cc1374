"""The `vrpmodel` command. Each file named after a command holds the function of that name.

A command imports what is slow to load inside its function, so that --help and `check` are quick.
"""

import atexit
import gc
import signal
import sys
from collections.abc import Sequence


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command and exit. Ctrl-C shows no traceback, even while the libraries load."""
    atexit.register(gc.freeze)  # collecting Numba's and Pyomo's objects only delays the exit
    try:
        from vrpmodel.cli.application import run

        run(arguments)
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)
