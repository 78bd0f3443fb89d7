"""Repeat the paper's Figures 4-6: draw them in docs/images, and print the table of gaps."""

from pathlib import Path

import symedf

CASES = {
    4: ((400, 300, 200, 100), (50, 58)),
    5: ((200, 200, 110, 100), (60, 30)),
    6: ((500, 100, 100, 100), (50, 50)),
}


def main() -> None:
    """Use the paper's sampling, matching the stations' totals."""
    print(
        "| Figure | Events | Station | Largest gap | Mean gap "
        "| Largest, normalised | Mean, normalised |"
    )
    print("|---|---|---|---|---|---|---|")
    for number, (deadlines, state) in CASES.items():
        data = symedf.load("kruk2004").to_data()
        for customer_class, deadline in zip(data["classes"].values(), deadlines):
            customer_class["deadline"] = deadline
        result = symedf.simulate(symedf.Network.from_data(data), state, seed=0)
        (Path(__file__).parent / "images" / f"figure{number}.png").write_bytes(
            result.figure().image()
        )
        for name, s in result.stations.items():
            assert s is not None and result.stopped == "complete"
            gaps = (s.max_gap, s.mean_gap, s.max_gap_normalized, s.mean_gap_normalized)
            cells = [str(number), f"{result.events:,}", name, *(f"{gap:.3f}" for gap in gaps)]
            print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
