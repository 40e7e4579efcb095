"""Compare the tuned path's welfare with a second opinion on a sample of intervals."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime

import numpy as np
import polars as pl
import polars.selectors as cs

from carbonclear.errors import RunError
from carbonclear.market.solving.audit import SecondOpinion, second_opinion
from carbonclear.market.system import Limits, Market, SolverName
from carbonclear.study.system import system_from
from carbonclear.warehouse.connection import Warehouse
from carbonclear.warehouse.scratch import ScratchStudy


class AuditError(RunError):
    """The two solutions of an interval differ, so the run's results cannot be trusted."""


def audit(
    study: ScratchStudy,
    limits: Mapping[Market, Limits],
    audited: Sequence[datetime],
    solver: SolverName,
    warehouse: Warehouse,
) -> Iterator[pl.DataFrame]:
    """Both results of the audited intervals or days. Raises AuditError if the welfares differ.

    Args:
        limits: Those that each market was cleared with, so any commitment stays fixed.
        warehouse: Where the tolerances are.
    """
    inputs, starts = study.inputs, study.inputs.series["interval_start"]
    system, days = system_from(inputs), starts.dt.date()
    if inputs.clears_whole_days or system.links_intervals:
        samples = [days == day for day in sorted({at.date() for at in audited})]
    else:
        samples = [starts.is_in(pl.Series(audited, dtype=starts.dtype).implode())]
    for sample in (sample for sample in samples if sample.any()):
        (tolerances,) = warehouse.rows("FROM checks.tolerances")
        for market, own in limits.items():
            if system.commitment and own.running_cost is None:
                continue  # no commitment is feasible, so there is none to fix
            opinion = second_opinion(system, market, own[np.flatnonzero(sample)], solver)
            both = _beside(opinion, study, market, sample)
            if system.links_intervals:  # only the day's welfare is unique
                both = both.select(
                    cs.by_dtype(pl.Float64).mean(), (~cs.by_dtype(pl.Float64)).first()
                )
            yield _agreed(both, tolerances)


def _beside(
    opinion: SecondOpinion, study: ScratchStudy, market: Market, sample: pl.Series
) -> pl.DataFrame:
    """The rows of `meta.audits`, one for each interval."""
    cleared = study.results["intervals"].filter(market=market.name).filter(sample)
    paid = (
        study.results["consumers"]
        .filter(market=market.name)
        .group_by("interval_start")
        .agg(payments_usd_per_h=(pl.col("price") * pl.col("demand_mw")).sum())
    )
    theirs = {
        "form": opinion.form,
        "solver": opinion.solvers,
        "audit_welfare_usd_per_h": opinion.welfare_usd,
        "audit_emissions_t_per_h": opinion.emissions_t,
        "audit_payments_usd_per_h": opinion.payments_usd,
    }
    ours = cleared.join(paid, "interval_start", "left", maintain_order="left").select(
        "interval_start",
        "payments_usd_per_h",
        (pl.col("welfare_usd", "emissions_t") / pl.col("duration_h")).name.suffix("_per_h"),
        market=pl.lit(market.name),
    )
    return ours.hstack(pl.DataFrame(theirs, nan_to_null=True))


def _agreed(both: pl.DataFrame, tolerances: dict[str, float]) -> pl.DataFrame:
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


def _welfare(usd_per_h: float | None) -> str:
    return "no feasible solution" if usd_per_h is None else f"a welfare of {usd_per_h:,.4f} $/h"
