"""Open the explorer in headless Chromium, and use it as a reader would."""

import contextlib
import os
import shutil

import pytest

from tests.support import need

LAPTOP = {"width": 1366, "height": 768}
PHONE = {"width": 390, "height": 844}
_OFFLINE = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-sync"]

# The value of a formula with its values put in, read back from the MathML that the page shows.
_VALUES_OF_FORMULAS = """() => {
  const signs = { "\\u2212": "-", "\\u22c5": "*", "=": "" };
  const source = (node) => {
    const parts = [...node.children].map(source);
    if (node.localName === "mfrac") return `((${parts[0]}) / (${parts[1]}))`;
    if (node.localName === "msup") return `Math.pow(${parts})`;
    if (node.localName === "msqrt") return `Math.sqrt(${parts.join(" ")})`;
    if (parts.length) return parts.join(" ");
    return node.textContent.replace(/./g, (char) => signs[char] ?? char);
  };
  const formulas = document.querySelectorAll(".equation .values:not(.result)");
  return [...formulas].map((formula) => eval(source(formula)));
}"""


@contextlib.contextmanager
def chromium():
    """The system's own Chromium. Without it or Playwright a test skips, but in CI it fails."""
    need("chromium")
    if not os.environ.get("CI"):
        pytest.importorskip("playwright")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=_OFFLINE
        )
        yield browser
        browser.close()


class Explorer:
    """A tab. ``complaints`` has whatever reached its console, and any request beyond the file."""

    def __init__(self, page):
        self.page = page
        self.complaints = []
        page.on("console", lambda message: self.complaints.append(message.text))
        page.on("pageerror", lambda error: self.complaints.append(str(error)))
        page.on("dialog", lambda dialog: self.complaints.append(dialog.message))
        page.on("request", self._note_request)

    def _note_request(self, request):
        if not request.is_navigation_request() and not request.url.startswith("data:"):
            self.complaints.append(request.url)

    def open(self, path, address=""):
        self.page.goto(path.as_uri() + address)
        return self

    def go_to(self, address):
        """Change the address, and wait until the page has followed."""
        script = """(address) => new Promise((done) => {
          addEventListener("hashchange", () => done(), { once: true });
          location.hash = address;
        })"""
        self.page.evaluate(script, address)

    def settle(self):
        """Wait until the map is sharp, and the parts that are out of sight have caught up."""
        self.page.wait_for_function("!document.querySelector('[aria-busy=true]')")

    def type_state(self, state):
        for j, value in enumerate(state):
            self.page.fill(f"#queue-{j}", str(value))

    def type_number(self, symbol, value):
        self.page.fill(f"[data-symbol={symbol}]", str(value))

    def text(self, selector):
        return self.page.text_content(selector)

    def each(self, selector, expression):
        """An expression's value for each ``node`` that matches."""
        return self.page.eval_on_selector_all(selector, f"all => all.map(node => {expression})")

    @property
    def state(self):
        """The queues, as their fields spell them."""
        return self.each("#state [type=number]", "node.value")

    @property
    def frontiers(self):
        pairs = self.each("[data-frontier]", "[node.dataset.frontier, node.textContent]")
        return {station: float(text) for station, text in pairs}

    @property
    def region(self):
        return self.text("[data-current-region]")

    @property
    def formula_values(self):
        self.settle()
        return self.page.evaluate(_VALUES_OF_FORMULAS)

    @property
    def notices(self):
        return " ".join(self.each(".notice[role=alert]:not([hidden])", "node.textContent"))
