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

_SECONDS_A_CLEAN_UP = 2.0

_clean_ups: list[Callable[[], object]] = []
_stop = threading.RLock()
_watching = threading.Event()
_abandoned: ContextVar[threading.Event | None] = ContextVar("abandoned", default=None)


def watch_for_signals() -> None:
    """Call it before any thread starts, because each inherits what is blocked."""
    if not hasattr(signal, "sigwait"):
        return
    signals = {signal.SIGINT, signal.SIGTERM}
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # nohup asks to go on
        signals.add(signal.SIGHUP)
    signal.pthread_sigmask(signal.SIG_BLOCK, signals)
    threading.Thread(
        target=lambda: _end(signal.Signals(signal.sigwait(signals))), daemon=True
    ).start()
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


def _end(number: signal.Signals) -> None:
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
