"""What a study is judged by and rests on. No market reads it, so each run stores it anew."""

from dataclasses import asdict, dataclass

import polars as pl

from carbonclear.sources.building.observed import observed_rows
from carbonclear.sources.readings import Assumption, Readings
from carbonclear.warehouse.connection import Warehouse

_CLOCK = """
    SELECT interval_start, length_h FROM analytics.clock
    WHERE study = $study AND market = 'standard' ORDER BY interval_start
"""


@dataclass(frozen=True)
class Evidence:
    """A source's observations and assumptions."""

    observed: tuple[Readings, ...] = ()
    assumptions: tuple[Assumption, ...] = ()

    def store(self, warehouse: Warehouse, study: str) -> None:
        """In place of what the study has, and for all its cleared intervals."""
        for table in ("inputs.observed", "inputs.assumptions"):
            warehouse.execute(f"DELETE FROM {table} WHERE study = $study", study=study)
        if self.observed:
            rows = observed_rows(self.observed, warehouse.frame(_CLOCK, study=study))
            warehouse.insert("inputs.observed", rows, study=study)
        listed = pl.DataFrame([asdict(assumption) for assumption in self.assumptions])
        warehouse.insert("inputs.assumptions", listed.with_row_index("position"), study=study)
