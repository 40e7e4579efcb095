"""The pipeline's steps in a row, for tests of what they do and not of how Prefect runs them."""

import uuid
from itertools import chain

from carbonclear.errors import InputError
from carbonclear.sources.read import read_source
from carbonclear.study.batch import clear_batch
from carbonclear.study.pending import confirm_if_up_to_date
from carbonclear.study.publish import publish
from carbonclear.study.rolling import plan_days
from carbonclear.study.run import start_run
from carbonclear.study.spool import Spool
from carbonclear.study.summary import raise_if_failed
from carbonclear.study.validation import note_unreadable, pass_gate
from carbonclear.sweep.plan import plan_sweep
from carbonclear.sweep.request import SweepRequest


def without_prefect(request):
    is_sweep = isinstance(request, SweepRequest)
    with start_run(request, str(uuid.uuid4())) as run:
        try:
            source = read_source(request.scenario, run.feeds_folder)
        except InputError as error:
            note_unreadable(run, error)
            raise
        if is_sweep or not (summary := confirm_if_up_to_date(run, source)):
            source = pass_gate(run, source, may_hold_back=not is_sweep)
            plan = plan_sweep(run, request, source) if is_sweep else plan_days(run, source)
            plan.register(run)
            for batch in chain.from_iterable(plan.rounds(run)):
                Spool(run.work_folder).keep(clear_batch(batch))
            run.record.intervals_solved = plan.intervals_to_solve
            summary = publish(run, plan)
    raise_if_failed(summary)
    return summary
