"""Everything that differs between Windows and the other systems."""

import io
import os
import re
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

# Windows takes these for devices, in any folder and with any ending.
_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)
_SHARING_VIOLATION = 32
# Elsewhere a reader keeps the file that it opened.
REPLACES_OPEN_FILES = sys.platform != "win32"


def signs_that_duckdb_misreads(path: Path) -> set[str]:
    """It takes a backslash for the end of a folder's name, which is right only on Windows."""
    return set("?" if sys.platform == "win32" else "?\\") & set(str(path.resolve()))


def means_busy(message: str) -> bool:
    """Whether DuckDB failed to open a file because some process holds it.

    Windows words its sharing violation in the user's language, so the file is asked instead.
    """
    if re.search("Could not set lock|file handle conflict|File is already open", message):
        return True
    named = re.search(r'Cannot open file "(.*)"', message)
    return named is not None and is_held_open(Path(named[1]))


def is_held_open(path: Path) -> bool:
    """Whether some program has this file open, on a system where that keeps it from changing."""
    if sys.platform == "win32":
        import _winapi

        alone = (_winapi.GENERIC_READ, 0, _winapi.NULL, _winapi.OPEN_EXISTING, 0, _winapi.NULL)
        try:
            _winapi.CloseHandle(_winapi.CreateFile(str(path), *alone))
        except OSError as error:
            return error.winerror == _SHARING_VIOLATION
    return False


def move(path: Path, target: Path) -> None:
    """Rename, in place of any file there. On Windows a virus scanner may hold either a moment."""
    for _ in range(20 if sys.platform == "win32" else 0):
        with suppress(PermissionError):
            path.replace(target)
            return
        time.sleep(0.1)
    path.replace(target)


def is_device_name(name: str) -> bool:
    return sys.platform == "win32" and _DEVICES.fullmatch(name) is not None


def is_root() -> bool:
    return sys.platform != "win32" and os.geteuid() == 0


def change_owner(path: Path, user: int, group: int) -> None:
    """Of a link itself, not of its target. On Windows a file takes its access from its folder."""
    if sys.platform != "win32":
        os.lchown(path, user, group)


def flush_to_disk(path: Path) -> None:
    """A file's content, or a folder's list of names. Windows cannot do the second."""
    if sys.platform == "win32" and path.is_dir():
        return
    descriptor = os.open(path, os.O_RDWR if sys.platform == "win32" else os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def write_utf8_to_pipes() -> None:
    """Windows would use a code page, which lacks the rule under a table's titles."""
    if sys.platform == "win32" and not os.environ.get("PYTHONIOENCODING"):
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(encoding="utf-8", errors=stream.errors)


def start_detached(arguments: list[str], **options: Any) -> "subprocess.Popen[bytes]":
    """Start a process that the terminal's Ctrl-C does not reach."""
    if sys.platform == "win32":
        flags = subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW
        return subprocess.Popen(arguments, creationflags=flags, **options)
    return subprocess.Popen(arguments, start_new_session=True, **options)


def kill_detached(process: "subprocess.Popen[bytes]") -> None:
    """Kill such a process with its children, and wait until they have let go of their files."""
    if process.poll() is not None:
        return
    if sys.platform == "win32":
        import psutil

        # A virtual environment's python.exe only launches the real one.
        with suppress(psutil.Error):
            children = psutil.Process(process.pid).children(recursive=True)
            for child in children:
                with suppress(psutil.Error):
                    child.kill()
            psutil.wait_procs(children, timeout=1)
        process.kill()
    else:
        with suppress(ProcessLookupError, PermissionError):  # it has just ended
            os.killpg(process.pid, signal.SIGKILL)
    process.wait()


def take_standard_input() -> BinaryIO:
    """The pipe from the parent, for one thread alone.

    On Windows, libraries hang as they load while a thread waits on the standard input itself.
    """
    pipe = io.BufferedReader(io.FileIO(os.dup(0)))
    with Path(os.devnull).open("rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    return pipe


def after_fork(forget: Callable[[], None]) -> None:
    """Have this called in each forked child. Windows has none."""
    if sys.platform != "win32":
        os.register_at_fork(after_in_child=forget)


def take_signals(end: Callable[[signal.Signals], None]) -> None:
    """Have a thread call `end` on Ctrl-C, on a request to end, or when the terminal closes.

    Call it before any thread starts, because each inherits which signals are blocked.
    """
    if sys.platform == "win32":
        _take_console_events(end)
    else:
        signals = {signal.SIGINT, signal.SIGTERM, *_hang_up()}
        signal.pthread_sigmask(signal.SIG_BLOCK, signals)
        threading.Thread(
            target=lambda: end(signal.Signals(signal.sigwait(signals))), daemon=True
        ).start()


def treat_signals_as_ctrl_c() -> None:
    """A service manager or a closing terminal then makes the program clean up as Ctrl-C does."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.default_int_handler)
    for number in _hang_up():
        signal.signal(number, lambda *_: signal.raise_signal(signal.SIGINT))


if sys.platform == "win32":
    import ctypes

    _handlers: list[object] = []  # Windows holds only their addresses

    def _hang_up() -> list[signal.Signals]:
        return [signal.SIGBREAK]

    def _take_console_events(end: Callable[[signal.Signals], None]) -> None:
        """Windows calls the handler on a new thread, with 0 for Ctrl-C."""
        handler = ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint)(
            lambda event: end(signal.SIGINT if event == 0 else signal.SIGBREAK)
        )
        _handlers.append(handler)
        ctypes.windll.kernel32.SetConsoleCtrlHandler(handler, True)
        # ECOS takes Ctrl-C for itself while it solves, and the solve then passes it on to Python.
        signal.signal(signal.SIGINT, lambda *_: end(signal.SIGINT))

else:

    def _hang_up() -> list[signal.Signals]:
        """None under nohup, which asks to go on."""
        return [] if signal.getsignal(signal.SIGHUP) == signal.SIG_IGN else [signal.SIGHUP]
