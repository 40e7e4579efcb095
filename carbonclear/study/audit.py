"""Compare the tuned path's welfare with a second opinion on a sample of intervals."""

from collections.abc import Sequence
from datetime import datetime

import polars as pl

from carbonclear.errors import RunError
from carbonclear.inputs import Inputs
from carbonclear.market.solving.audit import second_opinion
from carbonclear.market.system import Market, SolverName
from carbonclear.study.system import limits_from, system_from
from carbonclear.warehouse.connection import Warehouse


class AuditError(RunError):
    """The two solutions of an interval differ, so the run's results cannot be trusted."""


def samples(inputs: Inputs, audited: Sequence[datetime]) -> list[Inputs]:
    """Those of the audited intervals that are here. Where whole days clear, each one's day."""
    if inputs.clears_whole_days:
        parts = [inputs.on_days([day]) for day in sorted({start.date() for start in audited})]
    else:
        parts = [inputs.at(audited)]
    return [part for part in parts if len(part.series)]


def audit(
    sample: Inputs,
    intervals: pl.DataFrame,
    markets: list[Market],
    solver: SolverName,
    warehouse: Warehouse,
) -> pl.DataFrame:
    """Both welfares, by market and sampled interval or day. Raises AuditError if they differ.

    Args:
        intervals: The cleared rows of `results.intervals`.
        warehouse: Where the tolerances are.
    """
    cleared = intervals.select(
        pl.col("market").cast(pl.String),
        "interval_start",
        welfare_usd_per_h=pl.col("welfare_usd") / pl.col("duration_h"),
    )
    if system_from(sample).extensions.link_intervals:  # only the day's welfare is unique
        day = "market", pl.col("interval_start").dt.date()
        cleared = cleared.with_columns(pl.mean("welfare_usd_per_h").over(day))
    opinions = pl.concat(_solve_again(sample, market, solver) for market in markets)
    both = opinions.join(cleared, on=["market", "interval_start"], how="left")
    (tolerances,) = warehouse.rows("FROM checks.tolerances")
    for row in both.iter_rows(named=True):
        ours, theirs = row["welfare_usd_per_h"], row["audit_welfare_usd_per_h"]
        allowed = tolerances["money_usd_per_h"] + tolerances["relative"] * abs(ours or 0)
        if ours != theirs and (None in (ours, theirs) or abs(ours - theirs) > allowed):
            raise AuditError(
                f"The audit failed, so nothing was published. At {row['interval_start']} the "
                f"{row['market']} market was cleared with {_welfare(ours)}, but {row['solver']} "
                f"finds {_welfare(theirs)} in the {row['form']} form. "
                "Try the other --solver, and please report this with your scenario."
            )
    return both


def _solve_again(sample: Inputs, market: Market, solver: SolverName) -> pl.DataFrame:
    opinion = second_opinion(system_from(sample), market, limits_from(sample), solver)
    columns = {
        "market": market.name,
        "interval_start": sample.series["interval_start"].head(len(opinion.solvers)),
        "form": opinion.form,
        "solver": opinion.solvers,
        "audit_welfare_usd_per_h": opinion.welfare_usd,
    }
    return pl.DataFrame(columns, nan_to_null=True)


def _welfare(usd_per_h: float | None) -> str:
    return "no feasible solution" if usd_per_h is None else f"a welfare of {usd_per_h:,.4f} $/h"
