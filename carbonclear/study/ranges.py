"""Optimal ranges for an interval of a stored study."""

from datetime import datetime
from pathlib import Path

from carbonclear.errors import InputError
from carbonclear.inputs import EXTENSION_TABLES
from carbonclear.market.interval import OptimalRanges, named_ranges
from carbonclear.market.solving.ranges import find_ranges
from carbonclear.sources.scenario import Scenario
from carbonclear.study.markets import markets_of
from carbonclear.study.system import limits_from, system_from
from carbonclear.warehouse.connection import Warehouse
from carbonclear.warehouse.inputs import read_inputs
from carbonclear.warehouse.schema import open_for_reading
from carbonclear.warehouse.studies import choose_study, read_study


def stored_ranges(
    warehouse: str | Path,
    study: str | None = None,
    interval_start: datetime | None = None,
    market: str = "carbon_aware",
) -> OptimalRanges:
    """The lowest and highest value of each result over all optima. Emissions are in t/h.

    Args:
        study: Default: the study that ran last.
        interval_start: May be left out if the study has one interval.
    """
    with open_for_reading(Path(warehouse)) as opened:
        study = choose_study(opened, study)
        record = read_study(opened, study)
        assert record is not None  # choose_study found it
        only_costs = {"cost_series", "carbon_price"}
        if beyond := sorted(record.tables.keys() & set(EXTENSION_TABLES) - only_costs):
            raise InputError(
                f"Optimal ranges are for single intervals of the paper's market, and '{study}' has "
                f"{', '.join(beyond)}. To see what ties change, run it with each --solver."
            )
        start = _cleared_interval(opened, study, interval_start)
        inputs = read_inputs(opened, study, record, [start])
    markets = {str(m.name): m for m in markets_of(Scenario.model_validate(record.settings))}
    if market not in markets:
        raise InputError(f"'{study}' has no market '{market}'. Choose from: {', '.join(markets)}.")
    return named_ranges(
        find_ranges(system_from(inputs), markets[market], limits_from(inputs)),
        inputs.generators["generator_id"].to_list(),
        inputs.consumers["consumer_id"].to_list(),
    )


def _cleared_interval(warehouse: Warehouse, study: str, wanted: datetime | None) -> datetime:
    rows = warehouse.rows(
        "SELECT DISTINCT interval_start FROM results.intervals WHERE study = $study ORDER BY 1",
        study=study,
    )
    starts: list[datetime] = [row["interval_start"] for row in rows]
    if not starts:
        raise InputError(f"The study '{study}' has no cleared interval yet. Run it again.")
    if wanted in starts or (wanted is None and len(starts) == 1):
        return wanted or starts[0]
    raise InputError(
        f"Give --at the start of a cleared interval of '{study}'. "
        f"They run from '{starts[0]:%Y-%m-%d %H:%M}' to '{starts[-1]:%Y-%m-%d %H:%M}'."
    )
