"""Give Ctrl-C back to Python after ECOS has borrowed it.

Each solve installs a handler for SIGINT and keeps the old one in a single global. When two threads
overlap, the second saves ECOS's own handler and later restores that, for good.
"""

import ctypes
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

# Unlike the signal module, these see the real handler and work in any thread.
_get_handler = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.c_int)(("PyOS_getsig", ctypes.pythonapi))
_set_handler = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.c_int, ctypes.c_void_p)(
    ("PyOS_setsig", ctypes.pythonapi)
)


class _Lender:
    def __init__(self) -> None:
        self._lock, self._borrowers, self._handler = threading.Lock(), 0, None

    @contextmanager
    def __call__(self) -> Iterator[None]:
        with self._lock:
            if not self._borrowers:
                self._handler = _get_handler(signal.SIGINT)
            self._borrowers += 1
        try:
            yield
        finally:
            with self._lock:
                self._borrowers -= 1
                _set_handler(signal.SIGINT, self._handler)


lending_sigint = _Lender()
