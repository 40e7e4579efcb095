"""The process in which a notebook's commands run, and which stays for the next one.

A process of its own minds no event loop, and can be stopped within a solver. `cli/worker.py` is
its other end.
"""

import atexit
import json
import os
import re
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import IO

from carbonclear.errors import InputError, RunError
from carbonclear.platforms import after_fork, kill_detached, start_detached

IDLE_SECONDS = 30 * 60.0
_STOP_SECONDS = 10
# On Windows an interrupt is noticed only between two waits.
_WAIT_SECONDS = 0.2
_READ_AT_START = re.compile(r"PREFECT_.*|PYTHON.*|.*_PROXY|.*_THREADS|TMP|TMPDIR|TEMP|TZ", re.I)


class _Worker:
    def __init__(self) -> None:
        self._variables, self.surroundings = _variables(), _surroundings()
        self._log = tempfile.TemporaryFile()  # noqa: SIM115 - `end` closes it
        # An interrupt of some other cell must not reach it.
        self.process = start_detached(
            [sys.executable, "-X", "utf8", "-m", "carbonclear.cli.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            env=self._variables,
        )
        assert self.process.stdin and self.process.stdout
        self.orders = self.process.stdin
        self._answers: SimpleQueue[tuple[str, str]] = SimpleQueue()
        threading.Thread(target=self._listen, args=(self.process.stdout,), daemon=True).start()
        self.timer = threading.Timer(IDLE_SECONDS, _retire, [self])
        _alive.add(self)

    def _listen(self, pipe: IO[bytes]) -> None:
        with pipe:
            for line in pipe:
                with suppress(ValueError):  # something that Python printed as it started
                    kind, text = json.loads(line)
                    self._answers.put((kind, text))
        self._answers.put(("gone", ""))

    def ask(self, arguments: list[str]) -> Iterator[tuple[str, str]]:
        """What the command says, by kind. Raises what it ends with."""
        before, now = self._variables, _variables()
        changes = {
            name: now.get(name) for name in before | now if before.get(name) != now.get(name)
        }
        self._variables = now
        order = {"arguments": arguments, "folder": str(Path.cwd()), "variables": changes}
        with suppress(OSError):  # its death is the next answer
            self.orders.write(f"{json.dumps(order)}\n".encode())
            self.orders.flush()
        while True:
            try:
                kind, text = self._answers.get(timeout=_WAIT_SECONDS)
            except Empty:
                continue
            if kind == "done":
                return
            if kind in ("bad input", "failed"):
                raise (InputError if kind == "bad input" else RunError)(text)
            if kind == "gone":
                raise RunError(self._last_words())
            yield kind, text

    def _last_words(self) -> str:
        status = self.process.wait()
        self._log.seek(0)
        return self._log.read().decode(errors="replace").strip() or (
            f"The run's process ended with status {status}, as it does when memory runs out. "
            "What was finished is kept: run it again to resume."
        )

    def end(self) -> None:
        """It stops at once when its input closes, and takes its server with it."""
        self.timer.cancel()
        with suppress(OSError):
            self.orders.close()
        try:
            self.process.wait(_STOP_SECONDS)
        except subprocess.TimeoutExpired:
            kill_detached(self.process)
        self._log.close()
        _alive.discard(self)


_alive: set[_Worker] = set()
# Threads that run studies at once get a worker each, and one of those stays. No lock is needed,
# because taking from a list is one step.
_idle: list[_Worker] = []


def run_command(arguments: list[str], quiet: bool) -> tuple[str, ...]:
    """Print what the command says, raise what it ends with, and give its warnings."""
    warnings = []
    with _borrowed() as worker:
        for kind, text in worker.ask(arguments):
            if kind == "warning":
                warnings.append(text.removeprefix("Warning: ").strip())
            if kind == "warning" or not quiet:
                print(text, end="", flush=True)
    return tuple(warnings)


@contextmanager
def _borrowed() -> Iterator[_Worker]:
    worker = _take_idle() or _Worker()
    try:
        yield worker
    except InputError:
        _keep(worker)
        raise
    except BaseException:  # an interrupt, or a failure that may have left work running
        worker.end()
        raise
    _keep(worker)


def _take_idle() -> _Worker | None:
    try:
        worker = _idle.pop()
    except IndexError:
        return None
    worker.timer.cancel()
    if worker.process.poll() is None and worker.surroundings == _surroundings():
        return worker
    worker.end()
    return None


def _keep(worker: _Worker) -> None:
    for other in list(_idle):
        _retire(other)
    timer = worker.timer = threading.Timer(IDLE_SECONDS, _retire, [worker])
    timer.daemon = True
    _idle.append(worker)
    timer.start()


def _retire(worker: _Worker) -> None:
    with suppress(ValueError):  # it has just been borrowed
        _idle.remove(worker)
        worker.end()


def _variables() -> dict[str, str]:
    # Jupyter sets this, and the command would then draw a terminal's live line.
    return {name: value for name, value in os.environ.items() if name != "FORCE_COLOR"}


def _surroundings() -> object:
    """What libraries read only once. Prefect also reads settings from the current folder."""
    return Path.cwd(), {name: v for name, v in os.environ.items() if _READ_AT_START.fullmatch(name)}


@atexit.register
def end_workers() -> None:
    _idle.clear()
    for worker in list(_alive):
        worker.end()


def _leave_to_the_parent() -> None:
    """A fork's copy of the pipe would keep a worker alive after the notebook."""
    for worker in _alive:
        with suppress(OSError, ValueError), Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), worker.orders.fileno(), inheritable=False)
    _alive.clear()
    _idle.clear()


after_fork(_leave_to_the_parent)
