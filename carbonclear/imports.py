"""Start-up of the heavy libraries: quiet, private and quick."""

import gc
import importlib.util
import os
import sys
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


def import_on_first_use(name: str) -> None:
    """Let `from package import module` cost nothing until the module is used."""
    if name in sys.modules:
        return
    spec = importlib.util.find_spec(name)
    assert spec and spec.loader
    spec.loader = importlib.util.LazyLoader(spec.loader)
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    package, _, last = name.rpartition(".")
    setattr(sys.modules[package], last, module)
