"""A sweep is the pipeline with a plan of many members."""

from typing import cast

from carbonclear.flows.runners import task_runner_for
from carbonclear.flows.study import pipeline
from carbonclear.study.summary import ViolationError
from carbonclear.sweep.request import SweepRequest
from carbonclear.sweep.summary import SweepSummary

SweepViolationError = ViolationError


def run_sweep(request: SweepRequest) -> SweepSummary:
    """Clear the members that the sweep lacks, on the workers that the request asks for.

    Raises:
        InputError: If the data or the request is wrong. Stored sweeps are unchanged.
        RunError: If the sweep could not finish, or a check found violations.
    """
    flow = pipeline.with_options(name="carbonclear-sweep", task_runner=task_runner_for(request))
    return cast(SweepSummary, flow(request))
