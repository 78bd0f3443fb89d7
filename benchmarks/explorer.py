"""The explorer's size, and how long it takes to follow a change, in headless Chromium."""

import shutil
import statistics
import tempfile
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

import symedf
from benchmarks.families import two_way

_UPDATES = 200
_OFFLINE = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-sync"]

# Each change is to a value drawn at random, so most of them change the region too. A time runs from
# the input to the end of the frame that shows it: script, style, layout and paint.
_CHANGES = """async ([selector, low, high, count]) => {
  const control = document.querySelector(selector);
  const channel = new MessageChannel();
  const times = [];
  let seed = 1;
  for (let n = 0; n < count; n++) {
    seed = (seed * 16807) % 2147483647;
    await new Promise(requestAnimationFrame);
    const start = performance.now();
    control.value = low + ((high - low) * seed) / 2147483647;
    control.dispatchEvent(new Event("input"));
    await new Promise((afterFrame) => {
      channel.port1.onmessage = afterFrame;
      channel.port2.postMessage(null);
    });
    times.push(performance.now() - start);
  }
  const last = performance.now();
  while (document.querySelector("[aria-busy=true]")) await new Promise(requestAnimationFrame);
  return { times, settled: performance.now() - last };
}"""
_CASES = {
    "A queue on the map's axes": (".queue:nth-child(1) [type=range]", 0, 200),
    "Another queue, so the map is sliced anew": (".queue:nth-child(3) [type=range]", 0, 200),
    "A rate, so all is worked out anew": ("[data-symbol=lambda_1]", 0.1, 0.4),
}


def _time_changes(tab: Page, path: Path) -> None:
    print("\n| Change | Median, ms | 95th percentile, ms | Then all has settled in, ms |")
    print("|---|---|---|---|")
    for case, control in _CASES.items():
        tab.goto(path.as_uri())
        tab.wait_for_selector("#map[aria-busy=false]")
        found = tab.evaluate(_CHANGES, [*control, _UPDATES])
        median = statistics.median(found["times"])
        slow = statistics.quantiles(found["times"], n=20)[-1]
        print(f"| {case} | {median:.1f} | {slow:.1f} | {found['settled']:.0f} |", flush=True)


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
