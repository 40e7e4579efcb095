import doctest

import pytest

from carbonclear.sources import cost_curves, scenario, spreadsheet


@pytest.mark.parametrize("module", [cost_curves, scenario, spreadsheet])
def test_docstring_examples(module):
    failed, attempted = doctest.testmod(module)
    assert attempted and not failed
