"""What a user is told about some files, and what is then cleared."""

from dataclasses import dataclass

from carbonclear.errors import InputError
from carbonclear.inputs import Inputs
from carbonclear.quality.gate import validate_source
from carbonclear.sources.building.inputs import build_inputs
from carbonclear.sources.read import read_source
from carbonclear.sources.scenario import Scenario, load_scenario
from carbonclear.study.validation import errors_among
from tests.sources.helpers import dotted


@dataclass
class Reading:
    inputs: Inputs
    warnings: str

    def row(self, table, name):
        frame = getattr(self.inputs, table)
        (row,) = frame.filter(frame[:, 0] == name).to_dicts()
        return row


def validated(scenario, **values):
    """Raises InputError with whatever stops the run."""
    loaded = scenario if isinstance(scenario, Scenario) else load_scenario(scenario)
    loaded = loaded.with_values(dotted(values))
    source = read_source(loaded)
    findings = validate_source(source, loaded, None)
    if errors := errors_among(findings):
        raise InputError("\n".join(errors))
    warnings = "\n".join(finding.describe() for finding in findings if not finding.passed)
    return Reading(build_inputs(source, loaded), warnings)


def with_column(path, header, *cells):
    lines = path.read_text().splitlines()
    rows = zip(lines, (header, *cells), strict=True)
    path.write_text("".join(f"{line},{cell}\n" for line, cell in rows))
