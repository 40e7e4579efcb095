"""Compare the tuned path's welfare with a second opinion on a sample of intervals."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime

import numpy as np
import polars as pl

from carbonclear.errors import RunError
from carbonclear.market.solving.audit import second_opinion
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
    """Both welfares of the audited intervals or days. Raises AuditError if they differ.

    Args:
        limits: Those that each market was cleared with, so any commitment stays fixed.
        warehouse: Where the tolerances are.
    """
    inputs, starts = study.inputs, study.inputs.series["interval_start"]
    if inputs.clears_whole_days:
        samples = [starts.dt.date() == day for day in sorted({at.date() for at in audited})]
    else:
        samples = [starts.is_in(pl.Series(audited, dtype=starts.dtype).implode())]
    for sample in (sample for sample in samples if sample.any()):
        system, (tolerances,) = system_from(inputs), warehouse.rows("FROM checks.tolerances")
        for market, own in limits.items():
            cleared = study.results["intervals"].filter(market=market.name).filter(sample)
            if system.commitment and own.running_cost is None:
                continue  # no commitment is feasible, so there is none to fix
            opinion = second_opinion(system, market, own[np.flatnonzero(sample)], solver)
            welfare = cleared["welfare_usd"] / cleared["duration_h"]
            if system.links_intervals:  # only the day's welfare is unique
                welfare = pl.Series([welfare.mean()], dtype=pl.Float64)
                theirs = opinion.welfare_usd.mean(keepdims=True)
                opinion = replace(opinion, solvers=opinion.solvers[:1], welfare_usd=theirs)
            columns = {
                "market": market.name,
                "interval_start": cleared["interval_start"].head(len(welfare)),
                "form": opinion.form,
                "solver": opinion.solvers,
                "audit_welfare_usd_per_h": opinion.welfare_usd,
                "welfare_usd_per_h": welfare,
            }
            yield _agreed(pl.DataFrame(columns, nan_to_null=True), tolerances)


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
