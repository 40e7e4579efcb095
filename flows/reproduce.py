"""Reproduce the paper: its scenarios as studies, its random bids as sweeps, then the comparison."""

from prefect import flow

from carbonclear.files import write_text
from carbonclear.flows.cancelling import cancellable
from carbonclear.flows.study import run_study
from carbonclear.flows.sweep import run_sweep
from carbonclear.paper.page import render_reproduction
from carbonclear.paper.reproduction import Reproduction, compare
from carbonclear.paper.request import ReproductionRequest
from carbonclear.progress import announce
from carbonclear.tasks.artifacts import show_table
from carbonclear.warehouse.draft import open_up_to_date


@flow(name="carbonclear-reproduction", persist_result=False)
@cancellable()
def reproduce_paper(request: ReproductionRequest) -> Reproduction:
    """Clear whatever earlier runs have not, and write the page to `request.page`."""
    studies = (request.three_bus, request.snapshot, request.year)
    sweeps = (request.scaling_sweep, request.congestion_sweep, request.year_sweep)
    for study in studies:
        announce(f"Study '{study.study}'")
        run_study(study)
    for sweep in sweeps:
        announce(f"Sweep '{sweep.study}'")
        run_sweep(sweep)
    announce("Comparing with the paper")
    with open_up_to_date(request.year.warehouse) as warehouse:
        found = compare(warehouse, request)
        write_text(request.page, render_reproduction(warehouse, request, found))
    show_table(found.records(), "The paper's numbers beside ours")
    return found
