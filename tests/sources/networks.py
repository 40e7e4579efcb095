"""Read and clear a PyPSA network without the gate or Prefect, and solve it with PyPSA."""

import io

import polars as pl
import pypsa

from carbonclear.market.solving.committing import Effort
from carbonclear.sources.building.inputs import build_inputs
from carbonclear.sources.read import read_source
from carbonclear.sources.scenario import Scenario
from carbonclear.study.batch import Batch, Job, clear_batch
from carbonclear.study.markets import markets_of
from tests.sources.helpers import dotted
from tests.sources.spoken import Reading

pypsa.options.general.allow_network_requests = False


def scenario_of(network, folder, **values):
    """With fixed demand. In `values`, grid__hvdc stands for grid.hvdc."""
    network.export_to_csv_folder(folder / "network")
    settings = {"grid.source": folder / "network", "demand.flexibility": [1, 1]}
    return Scenario().with_values(settings | dotted(values))


def read_ungated(scenario):
    """The inputs, with the reader's own warnings."""
    source = read_source(scenario)
    warnings = "\n".join(note.describe() for note in source.notes if not note.passed)
    return Reading(build_inputs(source, scenario), warnings)


def standard_totals(inputs, solver="highs"):
    """The standard market's cost and tonnes. Both markets must pass every check."""
    job = Job("study", inputs, markets_of(Scenario()), effort=Effort(0.0))
    files = clear_batch(Batch([], [job], solver, keeps_rows=False, keeps_totals=True)).files

    def frame(what):
        parts = (data for name, data in files.items() if name.endswith(f".{what}"))
        return pl.concat(pl.read_parquet(io.BytesIO(data)) for data in parts)

    failed = frame("verdicts").filter(pl.col("violations") > 0).to_dicts()
    assert not failed, failed
    standard = frame("totals").filter(market="standard")
    assert len(standard) == len(inputs.series) and standard["status"].eq("optimal").all()
    return standard["generation_cost_usd"].sum(), standard["emissions_t"].sum()


def pypsa_cost(network):
    highs = {"output_flag": False, "mip_rel_gap": 0, "time_limit": 20}
    assert network.optimize(solver_name="highs", solver_options=highs) == ("ok", "optimal")
    return network.objective
