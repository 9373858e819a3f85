"""Print the tables of docs/performance.md: `make bench`, or name some sections. Needs Linux."""

import importlib
import os
import sys

for variable in "OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS":
    os.environ[variable] = "1"  # before NumPy is first imported

SECTIONS = {
    "peers": "peers",
    **dict.fromkeys(["bandwidth", "growth", "reach", "branching"], "scale"),
    "workers": "workers",
    **dict.fromkeys(["lessons", "widgets"], "classroom"),
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(SECTIONS):
        sys.exit(f"No section {', '.join(unknown)}. Choose from: {', '.join(SECTIONS)}.")
    for section in sys.argv[1:] or SECTIONS:
        print(f"\n## {section}\n", flush=True)
        getattr(importlib.import_module(SECTIONS[section]), section)()
