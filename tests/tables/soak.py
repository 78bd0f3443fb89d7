"""Run the seeded tests of tables, frontiers, figures and typeset values on more networks.

Usage: python -m tests.tables.soak [SEEDS]
"""

import os
import sys

import pytest

from tests.support import ROOT, SEEDS_VARIABLE

DEFAULT_SEEDS = 80
MODULES = (
    "tables/test_regions.py",
    "tables/test_curved.py",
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


class OnlySeeded:
    """A pytest plugin that drops the tests that take no seed."""

    def pytest_collection_modifyitems(self, items):
        items[:] = [item for item in items if "seed" in item.fixturenames]


def main(count):
    os.environ[SEEDS_VARIABLE] = str(count)
    paths = [str(ROOT / "tests" / module) for module in MODULES]
    return pytest.main(["-q", *paths], plugins=[OnlySeeded()])


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if len(sys.argv) > 1 else DEFAULT_SEEDS))
