import os

# As in the command. With two test processes, BLAS's threads would make a year five times slower.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
