"""Put an explanation's cleared variants into a draft of the warehouse."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path

import polars as pl

from carbonclear.explanation.extensions import SWITCHES
from carbonclear.explanation.variants import BIDDING_SHARES, Variant
from carbonclear.study.publish import add_up_verdicts
from carbonclear.study.run import Run
from carbonclear.study.spool import kept_frame
from carbonclear.warehouse.connection import Warehouse
from carbonclear.warehouse.explanations import delete_explanation, write_standard_for_shares
from carbonclear.warehouse.runs import utc_now


@dataclass(frozen=True)
class Explained:
    """What an explanation is of. `variants` are by the names of their jobs."""

    study_sha256: str
    days: list[date]
    mean_carbon_cost: float
    variants: dict[str, Variant]


def load_explanation(
    warehouse: Warehouse, run: Run, explained: Explained, folders: list[Path]
) -> None:
    study = run.request.study
    # In a batch's frames, the column `study` holds the name of the job.
    labels = pl.DataFrame(
        {"study": name, "experiment": each.experiment, "setting": each.setting}
        | {"market": each.market}
        for name, each in explained.variants.items()
    )
    intervals = (
        kept_frame(folders, "totals")
        .join(kept_frame(folders, "bidders"), ["study", "interval_start"], "left")
        .join(labels.drop("market"), "study")
        .select(
            "experiment",
            "setting",
            "market",
            "cause",
            "emissions_t",
            starts_at="interval_start",
            bidders_t=pl.when(pl.col("status") == "optimal").then(pl.col("bidders_t").fill_null(0)),
        )
    )
    verdicts = add_up_verdicts(kept_frame(folders, "verdicts"), "study")
    turned_off = set(labels.filter(experiment="without")["setting"])
    rules = [
        {"extension": switch.extension, "without_it": switch.rule}
        for switch in SWITCHES
        if switch.extension in turned_off
    ]
    gaps = kept_frame(folders, "gaps")
    record = {
        "run_id": run.record.run_id,
        "finished_at": utc_now(),
        "solver": run.request.solver,
        "study_sha256": explained.study_sha256,
        "sampled_days": explained.days,
        "mean_carbon_cost": explained.mean_carbon_cost,
        "audited_solves": len(kept_frame(folders, "audits")),
        "searches_cut_short": gaps["reached_time_limit"].sum() if len(gaps) else 0,
    }
    delete_explanation(warehouse, study)
    for table, rows in {
        "meta.explanations": pl.DataFrame([record]),
        "meta.explanation_checks": labels.join(verdicts, "study").drop("study"),
        "meta.explanation_extensions": pl.DataFrame(rules),
        "results.explanation_intervals": intervals.sort("experiment", "setting", "starts_at"),
    }.items():
        warehouse.insert(table, rows, study=study)
    write_standard_for_shares(warehouse, study, explained.days, BIDDING_SHARES)
