"""The `carbonclear` command."""

import sys
from contextlib import ExitStack

from carbonclear.errors import CarbonclearError
from carbonclear.imports import claim_process, fast_imports
from carbonclear.platforms import write_utf8_to_pipes
from carbonclear.stopping import uninterrupted, watch_for_signals

_WITH_A_FLOW = ("run", "validate", "explain", "sweep", "screen", "reproduce")


def main() -> None:
    command = "".join(sys.argv[1:2])
    # `serve` has schedules to pause, and children that must get their signals.
    if command != "serve":
        watch_for_signals()
    claim_process()
    write_utf8_to_pipes()
    with ExitStack() as stack:
        if command in _WITH_A_FLOW and "--help" not in sys.argv:
            from carbonclear.cli.private_api import private_api

            stack.enter_context(private_api())  # it takes longest, so it starts first
        _run_command()


def _run_command() -> None:
    with fast_imports():
        from carbonclear.cli.app import app
        from carbonclear.cli.terminal import say

    try:
        app(windows_expand_args=False)  # a query's * and % are no files and variables
    except CarbonclearError as error:
        say(f"Error: {error}", "red", to_stderr=True)
        sys.exit(error.exit_status)
    finally:
        with uninterrupted():  # a stop that has begun decides the exit status
            pass
