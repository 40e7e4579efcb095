"""Run one command after another for a notebook, with the imports and the Prefect server kept.

`desk/worker.py` starts this module and writes it a line of JSON for each command. It answers with
lines of JSON too: what the command says, and then how it ended. When its input closes, as on an
interrupt or at the notebook's death, it stops as the command does on Ctrl-C.
"""

import gc
import io
import json
import os
import signal
import sys
import tempfile
import threading
import traceback
from collections.abc import Callable
from functools import cache
from queue import SimpleQueue
from typing import Any, BinaryIO

from carbonclear.cli.private_api import private_api
from carbonclear.errors import CarbonclearError, InputError
from carbonclear.imports import claim_process, fast_imports
from carbonclear.platforms import take_standard_input
from carbonclear.stopping import stop, watch_for_signals


class _Answers(io.TextIOBase):
    """Takes the place of the terminal, to which each message is one write."""

    encoding = "utf-8"

    def __init__(self) -> None:
        self._pipe, self._lock = io.FileIO(os.dup(1), "w"), threading.Lock()
        os.dup2(2, 1)  # what a solver prints by itself must not get among the answers

    def write(self, text: str) -> int:
        if text:
            self.send("warning" if text.startswith("Warning") else "text", text)
        return len(text)

    def send(self, kind: str, text: str) -> None:
        line = memoryview(f"{json.dumps([kind, text])}\n".encode())
        try:
            with self._lock:
                while line:
                    line = line[self._pipe.write(line) :]
        except OSError:
            stop(signal.SIGTERM)  # nobody listens


def _listen(pipe: BinaryIO, orders: SimpleQueue[bytes]) -> None:
    for line in pipe:
        if line.endswith(b"\n"):
            orders.put(line)
    stop(signal.SIGINT)


@cache
def _commands() -> Callable[..., Any]:
    with fast_imports():
        from typer.main import get_command

        from carbonclear.cli.app import app

    return get_command(app).main


def _carry_out(
    arguments: list[str], folder: str, variables: dict[str, str | None]
) -> tuple[str, str]:
    """Gives the kind of ending, and its message."""
    try:
        for name, value in variables.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value
        os.chdir(folder)
        status = _commands()(arguments, "carbonclear", standalone_mode=False)
    except CarbonclearError as error:
        return "bad input" if isinstance(error, InputError) else "failed", str(error)
    except Exception as error:
        if hasattr(error, "format_message"):  # an option that Typer refuses
            return "bad input", error.format_message()
        return "failed", traceback.format_exc().strip()
    finally:
        os.chdir(tempfile.gettempdir())  # Windows cannot remove a folder that a process is in
    return ("failed", "The run was stopped.") if status else ("done", "")


def _main() -> None:
    watch_for_signals()
    claim_process()
    answers, orders = _Answers(), SimpleQueue[bytes]()
    sys.stdout = sys.stderr = answers
    threading.Thread(target=_listen, args=(take_standard_input(), orders), daemon=True).start()
    with private_api():
        while True:
            answers.send(*_carry_out(**json.loads(orders.get())))
            gc.collect()


if __name__ == "__main__":
    _main()
