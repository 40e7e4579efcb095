"""The `carbonclear` command, as a user runs it."""

import os
import subprocess
import sys

COMMAND = [sys.executable, "-m", "carbonclear.cli"]


def carbonclear(*arguments, cwd=None, **environment):
    return subprocess.run(
        [*COMMAND, *map(str, arguments)],
        capture_output=True,
        text=True,
        cwd=cwd,
        env=os.environ | environment,
        timeout=600,
    )
