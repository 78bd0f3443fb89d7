"""The pieces of the deadlines' distributions, and how each stands in a queue.

A piece is a single value, or the span between two knots over which some probability is spread
evenly. With H as in (3.19), a piece adds ``weight * (H(F) - H(cap))`` to a queue, where the cap is
the least frontier upstream. Below the span H is linear, and inside it a parabola.
"""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from symedf.tables.occupancy import Feed
from symedf.tables.order_graph import OrderGraph


class QueuedPiece(NamedTuple):
    """A piece in a queue. ``low`` and ``high`` are the flows at its ends: one, for a value.

    ``cap`` is the station upstream whose frontier lies below the high end, if there is one.
    The last two say whether the queue's own frontier, and the cap's, lie inside the span.
    """

    low: int
    high: int
    cap: int | None
    holds_frontier: bool
    holds_cap: bool

    @property
    def ends(self) -> tuple[int, int]:
        """What tells the piece from others, in whichever queue it is."""
        return self.low, self.high


def queued_pieces(graph: OrderGraph, feed: Feed) -> tuple[QueuedPiece, ...]:
    """The pieces in the queue that has this feed."""
    return tuple(_pieces(graph, dict(feed)))


def _pieces(graph: OrderGraph, anchors: dict[int, int]) -> Iterator[QueuedPiece]:
    for flow, anchor in anchors.items():
        cap = anchor if anchor < graph.stations else None
        below = flow - 1  # a class's knots rise, and its last has no spread
        if flow > 0 and graph.flows[below].spread:
            holds_cap = cap is not None and anchors.get(below) != cap
            yield QueuedPiece(below, flow, cap, below not in anchors, holds_cap)
        if graph.flows[flow].probability:
            yield QueuedPiece(flow, flow, cap, holds_frontier=False, holds_cap=False)


def chance_of(graph: OrderGraph, piece: QueuedPiece) -> Fraction:
    """The share of its class that has a deadline in the piece."""
    flow = graph.flows[piece.low]
    return flow.probability if piece.low == piece.high else flow.spread
