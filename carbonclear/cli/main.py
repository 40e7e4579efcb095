"""The `carbonclear` command."""

import os
import sys

from carbonclear.errors import CarbonclearError
from carbonclear.stopping import uninterrupted, watch_for_signals


def main() -> None:
    # `serve` has schedules to pause, and children that must get their signals.
    if sys.argv[1:2] != ["serve"]:
        watch_for_signals()
    # The cores are busy with batches, and BLAS's own threads would only spin beside them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from carbonclear.cli.app import app
    from carbonclear.cli.terminal import say

    try:
        app()
    except CarbonclearError as error:
        say(f"Error: {error}", "red", to_stderr=True)
        sys.exit(error.exit_status)
    finally:
        with uninterrupted():  # a stop that has begun decides the exit status
            pass
