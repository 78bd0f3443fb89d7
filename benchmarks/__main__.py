"""Run the benchmarks, or those named.

They are tables, evaluators, meshes, batches, simulator, predictions, logs and explorer.
Needs Linux, gcc and Chromium.
"""

import importlib
import sys

SUITES = (
    "tables",
    "evaluators",
    "meshes",
    "batches",
    "simulator",
    "predictions",
    "logs",
    "explorer",
)

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(SUITES):
        sys.exit(__doc__)
    for suite in sys.argv[1:] or SUITES:
        importlib.import_module(f"benchmarks.{suite}").run()
