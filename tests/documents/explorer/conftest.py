"""One browser and one laptop's tab for all these tests. A tab's console must stay clean."""

import pytest

import symedf
from tests.browser import LAPTOP, Explorer, chromium


@pytest.fixture(scope="package")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture(scope="package")
def laptop(browser):
    permissions = ["clipboard-read", "clipboard-write"]
    return Explorer(browser.new_page(viewport=LAPTOP, permissions=permissions))


@pytest.fixture
def explore(browser, laptop, tmp_path):
    """Open the page of a network or a table at an address, on the laptop or another ``device``."""
    tabs = []

    def open_page(source, address="", **device):
        path = tmp_path / f"page{len(tabs)}.html"
        path.write_text(symedf.render(source, "html"), encoding="utf-8")
        tabs.append(Explorer(browser.new_page(**device)) if device else laptop)
        return tabs[-1].open(path, address)

    laptop.complaints.clear()
    yield open_page
    assert [complaint for tab in tabs for complaint in tab.complaints] == []
