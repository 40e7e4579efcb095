"""Start-up of the heavy libraries: quiet, private and quick."""

import gc
import importlib.util
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import ModuleType
from typing import Any

_NO_USAGE_STATISTICS = {
    "DO_NOT_TRACK": "1",
    "GX_ANALYTICS_ENABLED": "false",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
}
_OBJECTS_BETWEEN_COLLECTIONS = 20_000
_is_ours = threading.Event()


def turn_off_usage_statistics() -> None:
    """Stop Prefect and Great Expectations from reporting use. Call it before importing them."""
    for name, value in _NO_USAGE_STATISTICS.items():
        os.environ.setdefault(name, value)


@contextmanager
def fast_imports() -> Iterator[None]:
    """Pause the garbage collector, which otherwise takes half the time of a large import."""
    was_enabled, modules = gc.isenabled(), len(sys.modules)
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            # Modules live until exit, so later collections need not walk them either.
            if len(sys.modules) > modules:
                gc.freeze()
            gc.enable()


def claim_process() -> None:
    """Say that only our code runs in this process, so that libraries need serve nobody else."""
    _is_ours.set()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    # The cores are busy with batches, and BLAS's own threads would only spin beside them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def is_own_process() -> bool:
    return _is_ours.is_set()


@contextmanager
def hiding(*names: str) -> Iterator[None]:
    """Within the block these libraries seem not to be installed, unless they are imported."""
    hidden = [name for name in names if name not in sys.modules]
    sys.modules.update(dict.fromkeys(hidden))  # type: ignore[arg-type]
    try:
        yield
    finally:
        for name in hidden:
            del sys.modules[name]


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


def put_off(name: str, *functions: str) -> None:
    """Let `import module` cost nothing until it is used, even before its package is imported.

    `from module import function` costs nothing either for these functions, until they are called.
    """

    def real(attribute: str) -> Any:
        if attribute.startswith("__"):  # the import system asks whether it is a package
            raise AttributeError(attribute)
        if sys.modules.get(name) is stand_in:
            sys.modules.pop(name, None)
        return getattr(importlib.import_module(name), attribute)

    def calling(function: str) -> Callable[..., Any]:
        return lambda *arguments, **keywords: real(function)(*arguments, **keywords)

    stand_in = ModuleType(name)
    vars(stand_in).update({function: calling(function) for function in functions}, __getattr__=real)
    sys.modules.setdefault(name, stand_in)
