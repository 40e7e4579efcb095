"""Compare the tuned path's welfare with a second opinion on a sample of intervals."""

from collections.abc import Iterator, Sequence
from datetime import datetime

import numpy as np
import polars as pl
import polars.selectors as cs

from carbonclear.errors import RunError
from carbonclear.market.arrays import Flags
from carbonclear.market.outcome import Outcome
from carbonclear.market.solving.audit import opinion_in, second_opinion
from carbonclear.market.system import SolverName
from carbonclear.warehouse.connection import Warehouse

_FIGURES = ("welfare_usd", "emissions_t", "payments_usd")


class AuditError(RunError):
    """The two solutions of an interval differ, so the run's results cannot be trusted."""


def is_audited(outcome: Outcome, audited: Sequence[datetime]) -> bool:
    return bool(_wanted(outcome, audited).any())


def audit(
    outcomes: Sequence[Outcome],
    audited: Sequence[datetime],
    solver: SolverName,
    warehouse: Warehouse,
) -> Iterator[pl.DataFrame]:
    """Both results of the audited intervals or windows. Raises AuditError if the welfares differ.

    Each is solved with the limits that it was cleared with, so any commitment stays fixed.

    Args:
        warehouse: Where the tolerances are.
    """
    for outcome in outcomes:
        system, limits = outcome.system, outcome.limits
        if system.commitment and limits.running_cost is None:
            continue  # no commitment is feasible, so there is none to fix
        (tolerances,) = warehouse.rows("FROM checks.tolerances")
        is_wanted, ours = _wanted(outcome, audited), opinion_in(outcome)
        samples = [np.flatnonzero(is_wanted)]
        if system.links_intervals:
            samples = [window for window in system.windows(limits) if is_wanted[window].any()]
        for sample in samples:
            # With cones, another solver may have stood in for the chosen one.
            first = outcome.solvers[sample[0]] if system.has_cones else solver
            theirs = second_opinion(system, outcome.market, limits[sample], first)
            both = (
                _starts(outcome)[sample]
                .to_frame()
                .with_columns(
                    market=pl.lit(outcome.market.name),
                    form=pl.lit(theirs.form),
                    solver=pl.Series(theirs.solvers, dtype=pl.String),
                    **{f"{name}_per_h": getattr(ours, name)[sample] for name in _FIGURES},
                    **{f"audit_{name}_per_h": getattr(theirs, name) for name in _FIGURES},
                )
            )
            if system.links_intervals:  # only the window's welfare is unique
                shares = limits.weights[sample] / limits.weights[sample].sum()
                both = both.select((cs.float() * shares).sum(), (~cs.float()).first())[both.columns]
            yield _agreed(both.fill_nan(None), tolerances)


def _wanted(outcome: Outcome, audited: Sequence[datetime]) -> Flags:
    starts = _starts(outcome)
    is_wanted = starts.is_in(pl.Series(audited, dtype=starts.dtype).implode()).to_numpy()
    return np.asarray(is_wanted & outcome.limits.kept)


def _starts(outcome: Outcome) -> pl.Series:
    assert outcome.limits.series is not None
    return outcome.limits.series["interval_start"]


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
