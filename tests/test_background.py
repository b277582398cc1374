"""The tests also pass in the background of a script, where the shell has them ignore Ctrl-C."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="sends a POSIX signal")
def test_a_test_of_ctrl_c_passes_where_the_signal_is_ignored():
    test = "tests/verification/test_verify.py::test_ctrl_c_during_a_heuristic_keeps_what_is_known"
    subprocess.run(
        [sys.executable, "-m", "pytest", "-q", test],
        cwd=Path(__file__).parents[1],
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_IGN),
        timeout=120,
        check=True,
    )
