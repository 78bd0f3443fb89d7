"""Run the seeded tests of tables, frontiers, figures and typeset values on more networks.

Usage: python -m tests.tables.soak [SEEDS]
"""

import sys

from tests.seeded import run_seeded

DEFAULT_SEEDS = 80
MODULES = (
    "tables/test_regions.py",
    "tables/test_curved.py",
    "tables/test_curved_catalogue.py",
    "tables/test_questions.py",
    "tables/test_pools_and_repeats.py",
    "codegen/test_curved_regions.py",
    "figures/test_curved_maps.py",
    "frontiers/test_profiles.py",
    "figures/test_figures.py",
    "documents/test_typeset_values.py",
    "model/test_network.py",
    "test_api.py",
)

if __name__ == "__main__":
    sys.exit(run_seeded(MODULES, int(sys.argv[1]) if len(sys.argv) > 1 else DEFAULT_SEEDS))
