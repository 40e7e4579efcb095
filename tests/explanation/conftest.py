import uuid

import pytest

from carbonclear.explanation.plan import ExplanationRun, plan_explanation
from carbonclear.explanation.request import explanation_request_for
from carbonclear.study.batch import clear_batch
from carbonclear.study.publish import publish
from carbonclear.study.run import start_run
from carbonclear.study.spool import Spool
from carbonclear.study.summary import raise_if_failed

# The hour that docs/explain.md works by hand.
HOUR = {
    "bus.csv": "Bus ID,MW Load\n1,40\n2,50\n",
    "branch.csv": "UID,From Bus,To Bus,X,Cont Rating\nL,1,2,0.1,1000\n",
    "gen.csv": "GEN UID,Bus ID,Fuel,PMax MW,Cost $/MWh\n"
    "wind,1,Wind,20,0\ncoal,1,Coal,200,20\ngas,1,NG,200,30\n",
    "bids.csv": "bus,utility,carbon_cost,flexibility_min,flexibility_max\n"
    "1,70,0,1,1\n2,35,40,0.8,1.2\n",
    "hour.toml": '[grid]\nsource = "."\nseries = "none"\n[bids]\nfile = "bids.csv"\n'
    "[emission_factors]\nCoal = 1.0\nNG = 0.4\n",
}


def write_files(folder, files):
    """Returns the path of the scenario among them."""
    folder.mkdir(exist_ok=True)
    for name, text in files.items():
        (folder / name).write_text(text)
    return next(folder.glob("*.toml"))


@pytest.fixture(scope="session")
def explain():
    """`explain(warehouse, study, **options)` is `carbonclear explain` without Prefect."""

    def explained(warehouse, study=None, **options):
        request = explanation_request_for(study, warehouse=warehouse, workers=1, **options)
        with start_run(request, str(uuid.uuid4())) as started:
            run = ExplanationRun(request, started.record)
            plan = plan_explanation(run, request)
            for batch in plan.batches:
                Spool(run.work_folder).keep(clear_batch(batch))
            summary = publish(run, plan)
        raise_if_failed(summary)
        return summary

    return explained
