"""Find the components that bring their own scenario section, without a list of them.

A plugin is a folder in `plugins/` with a module for each layer of the pipeline. An input table that
no plugin fills gets the plugin `declared`, which works from the table's declaration alone.
"""

from dataclasses import dataclass
from functools import cache
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Literal

from carbonclear.declarations import BUILT_IN_TABLES, input_tables

_FOLDER = Path(__file__).with_name("plugins")
_DEFAULT = "declared"
# Keys of the scenario's own sections fill these.
_FILLED_BY_KEYS = (
    *("windows", "emission_cap", "lost_load", "carbon_price"),
    *("line_losses", "ac_buses", "ac_branches"),
)


@dataclass(frozen=True)
class Plugin:
    """How one component reaches the pipeline.

    Attributes:
        name: Its section in a scenario.
        tables: The input tables that it fills. It is on if the first has rows.
    """

    name: str
    tables: tuple[str, ...]
    folder: str = _DEFAULT

    def layer(self, name: Literal["settings", "source", "suites", "report"]) -> ModuleType:
        """Imported on demand, so that a run pays only for what it turns on."""
        folder = self.folder if (_FOLDER / self.folder / f"{name}.py").exists() else _DEFAULT
        return import_module(f"carbonclear.plugins.{folder}.{name}")


@cache
def plugins() -> tuple[Plugin, ...]:
    folders = sorted({path.parent.name for path in _FOLDER.glob("*/__init__.py")} - {_DEFAULT})
    own = [Plugin(f, import_module(f"carbonclear.plugins.{f}").TABLES, f) for f in folders]
    filled = {*BUILT_IN_TABLES, *_FILLED_BY_KEYS}
    filled |= {table for plugin in own for table in plugin.tables}
    return (*own, *(Plugin(table, (table,)) for table in input_tables() if table not in filled))
