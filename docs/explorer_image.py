"""Take the picture of the explorer. Needs Playwright, Chromium and the font Latin Modern Math."""

import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

import symedf

IMAGE = Path(__file__).parent / "images" / "explorer.png"
FIGURE_4 = "#1=50&2=58"
OFFLINE = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-sync"]


def main() -> None:
    """Write the file."""
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        path = Path(folder, "regions.html")
        path.write_text(symedf.render("kruk2004", "html"), encoding="utf-8")
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=OFFLINE)
        tab = browser.new_page(viewport={"width": 1366, "height": 768}, device_scale_factor=1.5)
        tab.goto(path.as_uri() + FIGURE_4)
        tab.wait_for_function("!document.querySelector('[aria-busy=true]')")
        tab.screenshot(path=IMAGE)


if __name__ == "__main__":
    main()
