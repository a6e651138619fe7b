import os

# As the command does: BLAS threads gain nothing on small matrices, and take cores from the other test processes.
for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(name, "1")
