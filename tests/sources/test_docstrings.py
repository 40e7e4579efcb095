import doctest

import pytest

from carbonclear.sources import scenario
from carbonclear.sources.matpower import cost_curves
from carbonclear.sources.tables import spreadsheet


@pytest.mark.parametrize("module", [cost_curves, scenario, spreadsheet])
def test_docstring_examples(module):
    failed, attempted = doctest.testmod(module)
    assert attempted and not failed
