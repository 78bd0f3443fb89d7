"""One browser for all these tests, and a new tab for each, whose console must stay clean."""

import pytest

import symedf
from tests.browser import LAPTOP, Explorer, chromium


@pytest.fixture(scope="package")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture
def explore(browser, tmp_path):
    """Open the page of a network or a table, at an address."""
    tabs = []

    def open_page(source, address="", viewport=LAPTOP, **device):
        path = tmp_path / f"page{len(tabs)}.html"
        path.write_text(symedf.render(source, "html"), encoding="utf-8")
        tabs.append(Explorer(browser.new_page(viewport=viewport, **device)))
        return tabs[-1].open(path, address)

    yield open_page
    for tab in tabs:
        tab.page.close()
        assert tab.complaints == []
