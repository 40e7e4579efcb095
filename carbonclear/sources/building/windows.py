"""Whether a study's days are linked, and how many of them clear together."""

import polars as pl

from carbonclear.declarations import frame_of
from carbonclear.inputs import Inputs
from carbonclear.sources.scenario import Scenario
from carbonclear.sources.source import Source

_LARGEST_DEFAULT_WINDOW = 100_000
_MOST_COMMITTED_INTERVALS = 72
_BYTES_A_VARIABLE = 2_000


def default_windows(inputs: Inputs) -> tuple[int | None, int]:
    """The days kept and the days seen beyond them. One window, if that is quick to solve."""
    intervals = len(inputs.series)
    is_small = intervals * _variables_an_interval(inputs) <= _LARGEST_DEFAULT_WINDOW
    if len(inputs.commitment):
        return (None, 0) if is_small and intervals <= _MOST_COMMITTED_INTERVALS else (1, 1)
    if is_small:
        return None, 0
    a_day = intervals * _variables_an_interval(inputs) / len(inputs.days)
    return (3, 1) if 4 * a_day <= _LARGEST_DEFAULT_WINDOW else (1, 1)


def _variables_an_interval(inputs: Inputs) -> int:
    classes = inputs.generators["emission_factor"].n_unique()
    return len(inputs.generators) + len(inputs.buses) + 3 * len(inputs.storage) * classes


def window_bytes(inputs: Inputs) -> int:
    """About how much memory the largest window needs."""
    kept, ahead = inputs.table("windows").row(0)
    days = len(inputs.days)
    intervals = len(inputs.series) * min((kept or days) + ahead, days) // days
    bids, variables = inputs.consumers["carbon_cost"], _variables_an_interval(inputs)
    if (bids > 0).any():
        variables += inputs.generators["emission_factor"].n_unique() * bids.n_unique()
    return _BYTES_A_VARIABLE * intervals * variables


def links_between_days(source: Source, inputs: Inputs) -> list[str]:
    """What makes windows necessary, in words."""
    links = {
        "stores are not cyclic within each day": (inputs.storage["cycle"] != "day").any(),
        "emissions are capped": len(inputs.table("emission_cap")),
        "ramps start from a given output": inputs.ramps["initial_mw"].is_not_null().any(),
        "ramp limits hold over midnight": (
            source.format == "pypsa" and _has_binding_ramps(inputs) and len(inputs.days) > 1
        ),
    }
    return [words for words, holds in links.items() if holds]


def _has_binding_ramps(inputs: Inputs) -> bool:
    tightest = pl.min_horizontal("ramp_mw", "ramp_down_mw", "start_mw", "stop_mw")
    ramps = inputs.ramps.join(inputs.generators, "generator_id")
    return not ramps.filter(tightest < pl.col("max_mw") * (1 - 1e-9)).is_empty()


def with_windows(source: Source, scenario: Scenario, inputs: Inputs) -> Inputs:
    """Days that are independent get no row in `windows`, and clear side by side."""
    time = scenario.time
    is_asked_for = time.window_days not in (None, 1) or bool(time.look_ahead_days)
    can_link = bool(len(inputs.ramps) or len(inputs.commitment))
    if not (is_asked_for and can_link) and not links_between_days(source, inputs):
        return inputs
    kept: int | None
    if time.window_days is not None:
        kept = None if time.window_days == "all" else time.window_days
        ahead = time.look_ahead_days or 0
    elif time.look_ahead_days is not None:
        kept, ahead = 1, time.look_ahead_days
    else:
        kept, ahead = default_windows(inputs)
    return inputs.with_tables(windows=frame_of("inputs.windows", [(kept, ahead if kept else 0)]))
