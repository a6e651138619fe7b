import atexit
import os
import shutil
import tempfile

# As the command does: BLAS threads gain nothing on small matrices, and take cores from the other test processes.
for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(name, "1")

os.environ["EROS_CACHE"] = tempfile.mkdtemp(prefix="eros-cache-")
atexit.register(shutil.rmtree, os.environ["EROS_CACHE"], ignore_errors=True)
