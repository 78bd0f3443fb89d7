"""Run the seeded tests of some modules on more seeds than the quick run has."""

import os

import pytest

from tests.support import ROOT, SEEDS_VARIABLE


class OnlySeeded:
    """A pytest plugin that drops the tests that take no seed."""

    def pytest_collection_modifyitems(self, items):
        items[:] = [item for item in items if "seed" in item.fixturenames]


def run_seeded(modules, count):
    os.environ[SEEDS_VARIABLE] = str(count)
    paths = [str(ROOT / "tests" / module) for module in modules]
    return pytest.main(["-q", *paths], plugins=[OnlySeeded()])
