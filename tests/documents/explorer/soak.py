"""The pages of random networks in Chromium: ``python -m tests.documents.explorer.soak [SEEDS]``.

In each, some rows are chosen and some states typed, and all that is shown must be ``eval``'s.
"""

import random
import sys
import tempfile
from pathlib import Path

import symedf
from tests.browser import LAPTOP, Explorer, chromium
from tests.documents.explorer.comparing import assert_agrees, visit_row
from tests.support import random_network

KINDS = ("constant", "constant", "discrete", "uniform", "cdf")


def try_network(tab, path, seed):
    """Return how many states were compared."""
    rng = random.Random(seed)
    network = random_network(seed, 4, 4, KINDS)
    options = {"basis": rng.choice(["queue", "workload"]), "normalize": rng.random() < 0.3}
    table = symedf.derive(network, **options)
    path.write_text(symedf.render(table, "html"), encoding="utf-8")
    tab.open(path)
    assert_agrees(tab, network, **options)

    rows = tab.each("tr[data-region]", "node.dataset.region")
    chosen = rng.sample(rows, min(len(rows), 5))
    for name in chosen:
        visit_row(tab, name)
        assert assert_agrees(tab, network, **options).region == name
    for _ in range(3):
        tab.type_state([rng.choice([0, rng.randint(0, 3000) / 10]) for _ in network.stations])
        assert_agrees(tab, network, **options)
    assert tab.complaints == []
    return len(chosen) + 4


def main(count):
    states = 0
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        tab = Explorer(browser.new_page(viewport=LAPTOP))
        for seed in range(count):
            try:
                states += try_network(tab, Path(folder, f"{seed}.html"), seed)
            except AssertionError as error:
                error.add_note(f"seed {seed}, at {tab.page.url}")
                raise
    print(f"The pages of {count} networks agree with eval at {states} states.")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 100)
