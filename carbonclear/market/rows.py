"""From arrays with a row for each interval to the long form of the `results` tables."""

import numpy as np
import polars as pl

from carbonclear.inputs import Inputs
from carbonclear.market.arrays import Flags, Floats
from carbonclear.market.outcome import Outcome
from carbonclear.market.pools import Assignment

# Further digits are solver noise, which would double the size of the file.
_DECIMALS = 7
# A short branch turns an angle into a million times as many MW, and a large grid does so to a rate.
_FINE_DECIMALS = 12
# A very short line turns the last digits of an angle or a voltage into megawatts.
_ANGLE_DECIMALS = 15


class Rows:
    """Makes a row for each member and each interval that is feasible and kept."""

    def __init__(self, inputs: Inputs, outcome: Outcome) -> None:
        self._starts = inputs.series["interval_start"]
        self._is_stored = outcome.feasible & outcome.limits.kept

    def __call__(
        self, members: pl.Series | pl.DataFrame, where: Flags | None = None, /, **columns: Floats
    ) -> pl.DataFrame:
        """Columns have one row an interval. `where` picks cells, if not all are to be stored."""
        if isinstance(members, pl.Series):
            members = members.cast(pl.Enum(members)).to_frame()
        is_stored = np.broadcast_to(self._is_stored[:, None], (len(self._is_stored), len(members)))
        if where is not None:
            is_stored = is_stored & where.reshape(len(where), where[0].size)
        interval, member = np.nonzero(is_stored)
        return pl.DataFrame(
            [
                self._starts.gather(interval),
                *(column.gather(member) for column in members),
                *(
                    pl.Series(
                        name,
                        rounded(name, cells.reshape(is_stored.shape)[is_stored]),
                        nan_to_null=True,
                    )
                    for name, cells in columns.items()
                ),
            ]
        )

    def assigned(self, assignment: Assignment) -> pl.DataFrame:
        columns = vars(assignment) | {"assigned_mw": rounded("", assignment.assigned_mw)}
        starts = self._starts.gather(columns.pop("interval"))
        is_stored = self._is_stored[assignment.interval] & (columns["assigned_mw"] > 0)
        return pl.DataFrame({"interval_start": starts, **columns}).filter(is_stored)


def rounded(column: str, values: Floats) -> Floats:
    decimals = _FINE_DECIMALS if column.endswith(("_rate", "_share")) else _DECIMALS
    if column.endswith(("_rad", "_pu")):
        decimals = _ANGLE_DECIMALS
    return np.round(values, decimals) + 0.0  # adding zero turns −0.0 into 0.0


def each_with_each(outer: pl.DataFrame, inner: pl.DataFrame) -> pl.DataFrame:
    return outer.join(inner, how="cross", maintain_order="left_right")
