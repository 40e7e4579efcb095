"""Open a network with PyPSA, without any contact to the web."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from carbonclear.errors import InputError
from carbonclear.sources.tables.text import shown_path


def opened(path: Path) -> Any:
    try:
        import pypsa
    except ImportError:
        raise InputError(
            f"{shown_path(path)} is a PyPSA network, and PyPSA is not installed. "
            "Install it with: pip install pypsa"
        ) from None
    try:
        with pypsa.option_context("general.allow_network_requests", False):
            network = pypsa.Network()
            (network.import_from_csv_folder if path.is_dir() else network.import_from_netcdf)(path)
            network.calculate_dependent_values()
    except Exception as error:  # PyPSA lets through whatever pandas and netCDF raise
        raise InputError(
            f"{shown_path(path)}: PyPSA cannot read it ({type(error).__name__}: {error!s:.300}). "
            "Export it again with export_to_csv_folder or export_to_netcdf."
        ) from None
    if network.buses.empty:
        raise InputError(f"{shown_path(path)}: PyPSA finds no bus in it. Is it a whole network?")
    return network


@contextmanager
def logged() -> Iterator[list[str]]:
    """PyPSA's warnings about the data, which it would otherwise print or hide."""
    messages: list[str] = []

    class Handler(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            if record.levelno >= logging.WARNING and "version" not in record.getMessage():
                messages.append(" ".join(record.getMessage().split()))

    logger, handler, root = logging.getLogger("pypsa"), Handler(), logging.getLogger()
    propagated, handlers, level = logger.propagate, [*root.handlers], root.level
    logger.addHandler(handler)
    logger.propagate = False
    try:
        with warnings.catch_warnings(action="ignore"):
            yield messages
    finally:
        logger.removeHandler(handler)
        logger.propagate, root.handlers = propagated, handlers  # PyPSA sets up logging for all
        root.setLevel(level)
