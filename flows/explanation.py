"""An explanation is the pipeline's clearing and publishing, with a plan made from the warehouse."""

from contextlib import suppress
from typing import cast

from prefect import flow

from carbonclear.explanation.plan import ExplanationRun
from carbonclear.explanation.request import ExplanationRequest
from carbonclear.explanation.summary import ExplanationSummary
from carbonclear.flows.runners import running, task_runner_for
from carbonclear.flows.study import clear_and_publish, conclude
from carbonclear.study.summary import Summary
from carbonclear.tasks.ingest import make_explanation_plan


def run_explanation(request: ExplanationRequest) -> ExplanationSummary:
    """Explain a stored study, on the workers that the request asks for.

    Raises:
        InputError: If the study has no saving to explain. Nothing stored is changed.
        RunError: If the work could not finish, or a check found violations.
    """
    on_workers = _explain.with_options(task_runner=task_runner_for(request))
    return cast(ExplanationSummary, on_workers(request))


@flow(name="carbonclear-explanation", persist_result=False, validate_parameters=False)
def _explain(request: ExplanationRequest) -> Summary:
    with running(request) as study_run:
        run = ExplanationRun(request, study_run.record)
        summary = clear_and_publish(run, make_explanation_plan(run, request))
        with suppress(OSError):
            study_run.work_folder.rmdir()  # only if it is empty
        return conclude(summary)
