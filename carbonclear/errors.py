"""The two kinds of failure that users see as a message instead of a traceback."""


class CarbonclearError(Exception):
    """A failure whose message says what happened and what to do."""

    exit_status = 1


class InputError(CarbonclearError):
    """The user's files or options are wrong, so trying again cannot help."""

    exit_status = 2


class RunError(CarbonclearError):
    """The input was accepted, but the work could not be finished or failed a check."""
