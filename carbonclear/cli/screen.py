"""`carbonclear screen`."""

from typing import Annotated

from typer import Option

from carbonclear.cli import options
from carbonclear.cli.prefect_session import prefect_session
from carbonclear.cli.query import FormatOption, OutputOption, deliver
from carbonclear.cli.terminal import amounts_in, say, show_records, show_warnings, showing_progress
from carbonclear.files import DEFAULT_WAREHOUSE


def screen(
    scenario: options.ScenarioArgument = "year",
    consumer: Annotated[
        list[str] | None, Option(metavar="NAME", help="Whose bids to try. Repeat it for more.")
    ] = None,
    largest: Annotated[int, Option(min=1, metavar="N", help="Or try the N largest.")] = 5,
    days: Annotated[int, Option(min=1, metavar="N", help="Days to sample, evenly spread.")] = 6,
    bids: options.BidsOption = None,
    grid: options.GridOption = None,
    first_day: options.FromOption = None,
    last_day: options.ToOption = None,
    workers: options.WorkersOption = None,
    dask: options.DaskOption = None,
    output_format: FormatOption = None,
    output: OutputOption = None,
    warehouse: options.WarehouseOption = DEFAULT_WAREHOUSE,
) -> None:
    """Rank what consumers could gain by misreporting their bids. A screen, and no proof."""
    from carbonclear.sources.scenario import scenario_name
    from carbonclear.study.request import request_for

    request = request_for(
        scenario,
        name=f"{scenario_name(scenario)}-screen",
        bids=bids,
        grid=grid,
        first_day=first_day,
        last_day=last_day,
        solver="highs",
        workers=workers,
        dask_address=dask,
        warehouse=warehouse,
    )
    with showing_progress(), prefect_session("carbonclear.flows.sweep", "carbonclear.quality.gate"):
        from carbonclear.flows.sweep import run_sweep
        from carbonclear.sweep.screen import gains, plan_screen
        from carbonclear.warehouse.export import frame_as_answer
        from carbonclear.warehouse.schema import open_for_reading

        plan = plan_screen(request, consumer or [], largest, days)
        summary = run_sweep(plan.sweep)
    with open_for_reading(warehouse) as opened:
        ranked = gains(opened, plan)
        if output or output_format:
            answer = frame_as_answer(opened, ranked)
            deliver(answer, output_format, output, warehouse, currency=request.scenario.currency)
    if output_format and not output:
        return
    with amounts_in(request.scenario.currency):
        show_warnings(summary.warnings)
        show_records([_in_words(**row) for row in ranked.to_dicts()])
    say(
        f"\nOf {len(ranked):,} consumers, {(ranked['gain_usd_per_h'] > 0).sum():,} could gain by "
        f"one "
        f"of the {len(plan.reports) - len(ranked):,} misreports tried. This is a screen on a "
        f"sample "
        f"of days, and no proof. Its outcomes are stored as the sweep '{request.study}'."
    )


def _in_words(consumer_id: str, **row: float) -> dict[str, str]:
    changed = [
        f"{name.replace('_', ' ')} {row[f'reported_{name}']:.4g} for {row[name]:.4g}"
        for name in ("utility", "carbon_cost")
        if row[f"reported_{name}"] != row[name]
    ]
    return {
        "Consumer": consumer_id,
        "Gain $/h": f"{row['gain_usd_per_h']:,.2f}",
        "Bill $/h": f"{row['payment_usd_per_h']:,.0f}",
        "Best report": ", ".join(changed) or "the truth",
        "System t/h": f"{row['emissions_change_t_per_h']:+,.2f}",
    }
