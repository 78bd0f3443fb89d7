"""The explorer's size, and how long it takes to follow a change, in headless Chromium."""

import random
import shutil
import statistics
import tempfile
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

import symedf
from benchmarks.families import two_way

_OFFLINE = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-sync"]

# A control takes a new value at each frame. An update runs from the input through script, style and
# layout, and a frame on to the end of painting. Work on what is out of sight waits for a lull, and
# is in the time to settle.
_CHANGES = """async ([selector, values]) => {
  const control = document.querySelector(selector);
  const channel = new MessageChannel();
  const times = [];
  const updates = [];
  for (const value of values) {
    await new Promise(requestAnimationFrame);
    const start = performance.now();
    control.value = value;
    control.dispatchEvent(new Event("input"));
    document.body.getBoundingClientRect();  // which waits for style and layout
    updates.push(performance.now() - start);
    await new Promise((afterFrame) => {
      channel.port1.onmessage = afterFrame;
      channel.port2.postMessage(null);
    });
    times.push(performance.now() - start);
  }
  const last = performance.now();
  while (document.querySelector("[aria-busy=true]")) await new Promise(requestAnimationFrame);
  return { times, updates, settled: performance.now() - last };
}"""
_ON_AXIS = ".queue:nth-child(1) [type=range]"
_OFF_AXES = ".queue:nth-child(3) [type=range]"
_STEPS = range(200)
_JUMPS = random.Random(0).sample(_STEPS, len(_STEPS))
_CASES = {
    "Slide a queue that is on the map": (_ON_AXIS, list(_STEPS)),
    "Slide another, which slices the map anew": (_OFF_AXES, list(_STEPS)),
    "Jump that one about, mostly into another region": (_OFF_AXES, _JUMPS),
    "Step a rate": ("[data-symbol=lambda_1]", [(100 + n) / 1000 for n in _STEPS]),
}


def _spread(times: list[float]) -> str:
    """The median, and in brackets the 95th percentile."""
    return f"{statistics.median(times):.1f} ({statistics.quantiles(times, n=20)[-1]:.1f})"


def _time_changes(tab: Page, path: Path) -> None:
    print("\n| Change | Update, ms | With painting, ms | Then all has settled in, ms |")
    print("|---|---|---|---|")
    for case, control in _CASES.items():
        tab.goto(path.as_uri())
        tab.wait_for_selector("#map[aria-busy=false]")
        found = tab.evaluate(_CHANGES, list(control))
        cells = [case, _spread(found["updates"]), _spread(found["times"]), round(found["settled"])]
        print(f"| {' | '.join(map(str, cells))} |", flush=True)


def run() -> None:
    """Print the figures."""
    table = symedf.derive(two_way(6))
    paper = symedf.render("kruk2004", "html").encode()
    large = symedf.render(table, "html").encode()
    print(f"\n## The explorer\n\nThe paper's page is {len(paper) / 1000:,.0f} kB.", end=" ")
    print(f"That of two-way(6), with {len(table)} regions, is {len(large) / 1000:,.0f} kB:")
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        path = Path(folder, "regions.html")
        path.write_bytes(large)
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=_OFFLINE
        )
        _time_changes(browser.new_page(viewport={"width": 1366, "height": 768}), path)


if __name__ == "__main__":
    run()
