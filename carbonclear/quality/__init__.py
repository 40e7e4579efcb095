"""The quality gate: Great Expectations suites over users' tables."""

from carbonclear.imports import import_on_first_use, is_own_process

# A third of Great Expectations' import time, for expectations that we do not use.
import_on_first_use("scipy.stats")
if is_own_process():
    from carbonclear.quality.start_up import import_for_frames_only

    import_for_frames_only()
