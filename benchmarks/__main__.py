"""Run the benchmarks, or those named: tables, evaluators, meshes, simulator, predictions, logs.

Needs Linux and gcc.
"""

import importlib
import sys

SUITES = ("tables", "evaluators", "meshes", "simulator", "predictions", "logs")

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(SUITES):
        sys.exit(__doc__)
    for suite in sys.argv[1:] or SUITES:
        importlib.import_module(f"benchmarks.{suite}").run()
