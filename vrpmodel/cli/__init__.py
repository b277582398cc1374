"""The `vrpmodel` command. Each file named after a command holds the function of that name.

So that --help and `check` are quick, a command reaches what is slow to load through the lazy names
of `vrpmodel`, or imports it inside its function.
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
