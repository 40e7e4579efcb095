"""The quality gate: Great Expectations suites over users' tables."""

from carbonclear.imports import import_on_first_use

# A third of Great Expectations' import time, for expectations that we do not use.
import_on_first_use("scipy.stats")
