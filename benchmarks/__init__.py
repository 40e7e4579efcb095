"""Speed and memory, as ratios within one run. Start one with `python -m benchmarks.NAME`."""

import os

# As the command line does, so that work timed in this process is comparable with it.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
