"""Start-up of the heavy libraries: quiet, private and quick."""

import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager

_NO_USAGE_STATISTICS = {
    "DO_NOT_TRACK": "1",
    "GX_ANALYTICS_ENABLED": "false",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
}


def turn_off_usage_statistics() -> None:
    """Stop Prefect and Great Expectations from reporting use. Call it before importing them."""
    for name, value in _NO_USAGE_STATISTICS.items():
        os.environ.setdefault(name, value)


@contextmanager
def fast_imports() -> Iterator[None]:
    """Pause the garbage collector, which otherwise takes half the time of a large import."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            # Modules live until exit, so later collections need not walk them either.
            gc.freeze()
            gc.enable()
