"""Settings that shorten the run."""

import gc

import pytest


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """One worker takes the simulator's tests, so only one compiles its kernel."""
    for item in items:
        if item.path.parent.name == "simulation":
            item.add_marker(pytest.mark.xdist_group("kernel"))


def pytest_collection_finish():
    gc.freeze()
