"""Put observations on the intervals of a study."""

from collections.abc import Iterable

import polars as pl

from carbonclear.declarations import schema_of
from carbonclear.sources.readings import Readings, means_over, spans_of


def observed_rows(observed: Iterable[Readings], clock: pl.DataFrame) -> pl.DataFrame:
    """The rows of `inputs.observed`, for a clock with `interval_start` and `length_h`."""
    schema = schema_of("inputs.observed")
    parts = [schema.to_frame()]
    for readings in observed if len(clock) else ():
        for quantity in readings.quantities:
            rows = _placed(readings, readings.frame.get_column(quantity).fill_nan(None), clock)
            named = rows.with_columns(quantity=pl.lit(quantity, pl.String))
            parts.append(named.drop_nulls("value").select(schema.names()).cast(schema))
    return pl.concat(parts)


def _placed(readings: Readings, values: pl.Series, clock: pl.DataFrame) -> pl.DataFrame:
    """The two are compared at the longer of their steps, and only where both are whole."""
    starts, ends = spans_of(clock)
    periods = readings.starts, readings.ends
    if readings.minutes <= (ends - starts).dt.total_minutes().max():  # type: ignore[operator]
        value = means_over((starts, ends), periods, values)
        return pl.DataFrame({"interval_start": starts, "period_start": starts, "value": value})
    is_cleared = means_over(periods, (starts, ends), pl.zeros(len(starts), eager=True))
    own = pl.DataFrame({"period_start": periods[0], "end": periods[1], "value": values})
    return (
        starts.to_frame()
        .join_asof(
            own.filter(is_cleared.is_not_null()), left_on="interval_start", right_on="period_start"
        )
        .filter(pl.col("interval_start") < pl.col("end"))
    )
