"""The `carbonclear` command, as a user runs it."""

import os
import subprocess
import sys
from contextlib import chdir

from typer.testing import CliRunner

from carbonclear.cli.app import app
from carbonclear.errors import CarbonclearError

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


def in_process(*arguments, cwd=None, **environment):
    """The same without a new interpreter, for commands that start no flow."""
    with chdir(cwd or "."):
        done = CliRunner().invoke(app, list(map(str, arguments)), env=environment)
    status, errors = done.exit_code, done.stderr
    if isinstance(done.exception, CarbonclearError):
        status, errors = done.exception.exit_status, f"{errors}Error: {done.exception}"
    elif done.exception and not isinstance(done.exception, SystemExit):
        raise done.exception
    return subprocess.CompletedProcess(arguments, status, done.stdout, errors)
