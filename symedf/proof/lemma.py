"""The map Phi of (3.20) for constant deadlines, and its inverse by Lemma 5.1."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

Flows = Sequence[tuple[Fraction, Mapping[int, Fraction]]]
"""Each flow's deadline, and its weight at each station in route order."""


def forward(flows: Flows, frontiers: Sequence[Fraction]) -> list[Fraction]:
    """The state in which these ``flows`` have these ``frontiers``."""
    state = [Fraction(0)] * len(frontiers)
    for anchor, weights in flows:
        for j, weight in weights.items():
            if frontiers[j] < anchor:
                state[j] += weight * (anchor - frontiers[j])
                anchor = frontiers[j]
    return state


def _roots(arrivals: list[tuple[Fraction, Fraction]], queue: Fraction) -> Iterator[Fraction]:
    """A frontier for each number of flows queued, from the top anchor. The largest is right."""
    held = -queue
    total = Fraction(0)
    for anchor, weight in sorted(arrivals, reverse=True):
        held += weight * anchor
        total += weight
        yield held / total


def invert(flows: Flows, state: Sequence[Fraction]) -> list[Fraction]:
    """The frontiers of these ``flows`` in this ``state``.

    Of the stations that flows reach through those placed, that of the largest root is placed next.
    """
    placed: dict[int, Fraction] = {}
    roots: dict[int, Fraction] = {}
    waiting: list[list[tuple[Fraction, Mapping[int, Fraction]]]] = [[] for _ in state]
    moving = flows
    for _ in state:
        reached = set()
        for anchor, weights in moving:
            for j in weights:
                if j not in placed:
                    waiting[j].append((anchor, weights))
                    reached.add(j)
                    break
        for j in reached:
            arrivals = [(anchor, weights[j]) for anchor, weights in waiting[j]]
            roots[j] = max(_roots(arrivals, state[j]))
        j = max(roots, key=lambda station: roots[station])
        placed[j] = roots.pop(j)
        moving = [(min(anchor, placed[j]), weights) for anchor, weights in waiting[j]]
    return [placed[j] for j in range(len(state))]
