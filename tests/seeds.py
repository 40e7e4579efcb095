"""The seeds of property tests whose every case costs seconds."""

import os

import pytest


def seeds(quick, most):
    """`make test` has the first few. `make test-long` goes on a third of the way to `most`.

    `make test-seeds` has them all.
    """
    end = most if os.environ.get("CARBONCLEAR_TEST_SEEDS") else quick - (quick - most) // 3
    return [*range(quick), *(pytest.param(s, marks=pytest.mark.long) for s in range(quick, end))]
