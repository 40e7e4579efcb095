"""Write a scenario's bids out for editing."""

from pathlib import Path

from carbonclear.errors import InputError
from carbonclear.sources.read import read_source
from carbonclear.sources.scenario import Scenario
from carbonclear.sources.template import write_bids_template
from carbonclear.study.validation import errors_among, find_faults


def write_template(scenario: Scenario, path: Path) -> None:
    source = read_source(scenario)
    if errors := errors_among(find_faults(source, scenario, data_docs=None)):
        raise InputError("\n".join(errors))
    write_bids_template(source, scenario, path)
