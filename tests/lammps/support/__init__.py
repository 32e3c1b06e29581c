"""What the LAMMPS tests share: the host, test systems, and independent sums."""

import os

# Tests run side by side with LAMMPS; numpy's own threads would only compete with them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
