"""Stop at once on a signal.

A run is safe to kill at any moment, so a command does not unwind. One thread takes the signals,
tidies up and ends the process. No handler is involved, so ECOS, DuckDB and Prefect, which each
catch signals in their own way, never see one.
"""

import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import NoReturn

from carbonclear.platforms import take_signals

_SECONDS_A_CLEAN_UP = 2.0

_clean_ups: list[Callable[[], object]] = []
_stop = threading.RLock()
_watching = threading.Event()
_abandoned: ContextVar[threading.Event | None] = ContextVar("abandoned", default=None)


def watch_for_signals() -> None:
    """Call it before any thread starts, because each inherits what is blocked."""
    take_signals(stop)
    _watching.set()


def is_watching() -> bool:
    return _watching.is_set()


@contextmanager
def on_stop(clean_up: Callable[[], object]) -> Iterator[None]:
    """Have this called if a signal stops the command within the block."""
    _clean_ups.append(clean_up)
    try:
        yield
    finally:
        _clean_ups.remove(clean_up)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """A short step that a stop waits for, and that never begins after one."""
    with _stop:
        yield


@contextmanager
def abandoning_work_on_error() -> Iterator[None]:
    """Where a program unwinds, as on a deployment's cancellation, its worker threads end too."""
    token = _abandoned.set(abandoned := threading.Event())
    try:
        yield
    finally:
        abandoned.set()
        _abandoned.reset(token)


def is_abandoned() -> bool:
    """Whether nobody waits any longer for what this thread is doing."""
    return (abandoned := _abandoned.get()) is not None and abandoned.is_set()


def stop(number: signal.Signals) -> NoReturn:
    """Tidy up and end the process, as this signal would. Any thread may call it."""
    _stop.acquire()
    # The other threads go on while their surroundings are taken away, and must not complain.
    terminal, nowhere = os.dup(2), os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, 1)
    os.dup2(nowhere, 2)
    for clean_up in _clean_ups[::-1]:
        thread = threading.Thread(target=clean_up, daemon=True)
        thread.start()
        thread.join(_SECONDS_A_CLEAN_UP)
    # On a terminal, wipe the line of progress and show the cursor again.
    wipe = "\r\x1b[2K\x1b[?25h" if os.isatty(terminal) else ""
    line = f"Stopped by {number.name}. What was finished is kept: run the same command to resume."
    with suppress(OSError):
        os.write(terminal, f"{wipe}{line}\n".encode())
    os._exit(128 + number)
