"""Run the seeded tests of the long run on more networks.

Usage: python -m tests.long_run.soak [SEEDS]
"""

import sys

from tests.seeded import run_seeded

DEFAULT_SEEDS = 80
MODULES = ("long_run/test_refined.py", "long_run/test_pools_and_repeats.py")

if __name__ == "__main__":
    sys.exit(run_seeded(MODULES, int(sys.argv[1]) if len(sys.argv) > 1 else DEFAULT_SEEDS))
