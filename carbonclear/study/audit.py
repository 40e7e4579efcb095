"""Compare the tuned path's welfare with a second opinion on a sample of intervals."""

import polars as pl

from carbonclear.errors import RunError
from carbonclear.market.solving.audit import second_opinion
from carbonclear.study.batch import Batch
from carbonclear.study.system import limits_from, system_from
from carbonclear.warehouse.connection import Warehouse


class AuditError(RunError):
    """The two solutions of an interval differ, so the run's results cannot be trusted."""


def solve_sample(sample: Batch) -> pl.DataFrame:
    """The audit's welfare, one row a market and sampled interval."""
    system, limits = system_from(sample.inputs), limits_from(sample.inputs)
    frames = []
    for market in sample.markets:
        opinion = second_opinion(system, market, limits, sample.solver)
        columns = {
            "market": market.name,
            "interval_start": sample.inputs.series["interval_start"],
            "form": opinion.form,
            "solver": opinion.solvers,
            "audit_welfare_usd_per_h": opinion.welfare_usd,
        }
        frames.append(pl.DataFrame(columns, nan_to_null=True))
    return pl.concat(frames)


def compare_with_stored(warehouse: Warehouse, study: str, opinions: pl.DataFrame) -> pl.DataFrame:
    """The rows of `meta.audits`. Raises AuditError if any of them disagrees."""
    stored = warehouse.frame(
        """
        SELECT
            market,
            interval_start,
            welfare_usd / duration_h AS welfare_usd_per_h,
            money_usd_per_h + relative * abs(welfare_usd_per_h) AS tolerance
        FROM results.intervals
        CROSS JOIN checks.tolerances
        WHERE study = $study AND interval_start IN (SELECT unnest($starts))
        """,
        study=study,
        starts=opinions["interval_start"].to_list(),
    )
    both = opinions.join(stored, on=["market", "interval_start"], how="left")
    for row in both.iter_rows(named=True):
        ours, theirs = row["welfare_usd_per_h"], row["audit_welfare_usd_per_h"]
        if ours != theirs and (None in (ours, theirs) or abs(ours - theirs) > row["tolerance"]):
            raise AuditError(
                f"The audit failed, so nothing was published. At {row['interval_start']} the "
                f"{row['market']} market was cleared with {_welfare(ours)}, but {row['solver']} "
                f"finds {_welfare(theirs)} in the {row['form']} form. "
                "Try the other --solver, and please report this with your scenario."
            )
    return both.drop("tolerance")


def _welfare(usd_per_h: float | None) -> str:
    return "no feasible solution" if usd_per_h is None else f"a welfare of {usd_per_h:,.4f} $/h"
