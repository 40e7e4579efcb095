"""Electricity markets in which consumers bid a carbon cost beside their price.

`carbonclear.run` clears a study, `carbonclear.explain` finds the causes of its saving, and
`carbonclear.open` reads a warehouse.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from carbonclear.imports import turn_off_usage_statistics

turn_off_usage_statistics()

if TYPE_CHECKING:
    from carbonclear.desk import explain as explain
    from carbonclear.desk import open as open
    from carbonclear.desk import run as run
else:

    def __getattr__(name: str) -> object:
        """Imports on first use, so that importing the package stays instant."""
        if name in ("explain", "open", "run"):
            return getattr(import_module("carbonclear.desk"), name)
        raise AttributeError(f"module 'carbonclear' has no attribute '{name}'")

    def __dir__() -> list[str]:
        return [*globals(), "explain", "open", "run"]
