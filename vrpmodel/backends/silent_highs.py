"""The one way to make a HiGHS solver, as standard output belongs to the user and to --json."""

import highspy


class SilentHighs(highspy.Highs):  # type: ignore[misc]
    """It prints nothing. Its log still reaches `cbLogging`."""

    def __init__(self) -> None:
        super().__init__()
        self.setOptionValue("log_to_console", False)

    def enableCallbacks(self) -> None:
        """highspy's constructor calls this, and in 1.16.0 that prints a banner."""
        self.setOptionValue("log_to_console", False)
        super().enableCallbacks()
