"""The states and moves of the chain: sets of placed stations, as bit masks.

A station may be idle, and is then placed as soon as it is reached. Its coin is tossed only when a
route first reaches it, so the states are just the sets that begin members of Pi (3.11).
"""

from collections.abc import Sequence
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from symedf import limits
from symedf.long_run.records import ClassHazards, Floats, Integers, Route

Masks = NDArray[Any]  # of 64-bit integers, or of Python's own past 62 stations

_MOVES_PER_SET = 50  # on average, once every fall of the coins is a move of its own


class Sets(NamedTuple):
    """The reachable sets by size, with the bounds of each size in ``layers``, and the moves.

    ``feeds`` has a row for each move and a column for each class: what the class adds to its rate.
    ``start`` is the chance of each set before the level falls.
    """

    masks: Masks
    layers: list[int]
    sources: Integers
    targets: Integers
    feeds: csr_array
    start: Floats


class _Visits(NamedTuple):
    """Every visit, in the order of the stations."""

    bits: Masks
    upstream: Masks
    classes: Integers
    hazards: Floats


def mask_of(stations: Route) -> int:
    """A set of stations as one integer."""
    return sum(1 << j for j in stations)


def reachable_sets(classes: Sequence[ClassHazards], busy: Sequence[float]) -> Sets | None:
    """The chain of stations 0, 1, ..., each ``busy`` with some chance. None if it is too large."""
    sets = _always_busy(_visits(classes, len(busy)), len(classes))
    if sets is None or all(chance == 1 for chance in busy):
        return sets
    return _with_idle_stations(sets, busy)


def _visits(classes: Sequence[ClassHazards], stations: int) -> _Visits:
    rows = []
    for k, c in enumerate(classes):
        for n, j in enumerate(c.route):
            rows.append((1 << j, mask_of(c.route[:n]), k, c.hazards[n]))
    rows.sort()
    kind = object if stations > 62 else np.int64
    return _Visits(
        bits=np.array([row[0] for row in rows], kind),
        upstream=np.array([row[1] for row in rows], kind),
        classes=np.array([row[2] for row in rows], np.intp),
        hazards=np.array([row[3] for row in rows], float),
    )


def _always_busy(visits: _Visits, class_count: int) -> Sets | None:
    """Grow the sets by one station at a time. A move places a station at which classes wait."""
    most = min(limits.EXACT_SETS, limits.EXACT_CELLS // (len(visits.bits) or 1))
    entrances = set(visits.bits[visits.upstream == 0])
    if 2 ** len(entrances) > most:  # any choice among them is a set
        return None
    layer = np.zeros(1, visits.bits.dtype)
    layers: list[Masks] = []
    count = 0  # of the sets in earlier layers
    sources = []
    targets = []
    waiting = []
    begins_move = []
    while len(layer):
        if count + len(layer) > most:
            return None
        # A visit waits where all its upstream stations are placed, and its own is not.
        waits = (layer[:, None] & (visits.upstream | visits.bits)) == visits.upstream
        state, visit = np.nonzero(waits)
        grown = layer[state] | visits.bits[visit]
        is_first = np.ones(len(state), bool)  # of the visits that make one move
        is_first[1:] = (state[1:] != state[:-1]) | (grown[1:] != grown[:-1])
        following, target = np.unique(grown[is_first], return_inverse=True)
        sources.append(count + state[is_first])
        targets.append(count + len(layer) + target)
        waiting.append(visit)
        begins_move.append(is_first)
        layers.append(layer)
        count += len(layer)
        layer = following

    visit = np.concatenate(waiting)
    row_starts = np.flatnonzero(np.concatenate([*begins_move, [True]]))
    shape = (len(row_starts) - 1, class_count)
    start = np.zeros(count)
    start[0] = 1
    return Sets(
        masks=np.concatenate(layers),
        layers=[0, *accumulate(len(layer) for layer in layers)],
        sources=np.concatenate(sources),
        targets=np.concatenate(targets),
        feeds=csr_array((visits.hazards[visit], visits.classes[visit], row_starts), shape),
        start=start,
    )


class _Outcomes(NamedTuple):
    """Ways in which the coins may fall after some moves. ``tossed`` marks the stations done."""

    moves: Integers
    states: Integers
    tossed: Masks
    chances: Floats

    def where(self, chosen: NDArray[np.bool_]) -> "_Outcomes":
        return _Outcomes._make(column[chosen] for column in self)


def _joined(parts: Sequence[_Outcomes]) -> _Outcomes:
    return _Outcomes(*(np.concatenate(columns) for columns in zip(*parts)))


def _with_idle_stations(sets: Sets, busy: Sequence[float]) -> Sets | None:
    """Follow each move, and the start, by the coins of the stations that it newly reaches."""
    masks = sets.masks
    reached = masks.copy()  # each set, with the stations at which a route then waits
    np.bitwise_or.at(reached, sets.sources, masks[sets.targets])
    by_mask = np.argsort(masks)
    sorted_masks = masks[by_mask]
    station_bits = np.array([1 << j for j in range(len(busy))], masks.dtype)

    start = len(sets.sources)  # it counts as one more move, into the empty set
    pending = _Outcomes(
        moves=np.arange(start + 1),
        states=np.append(sets.targets, 0),
        tossed=np.concatenate([reached[sets.sources], masks[:1]]),
        chances=np.ones(start + 1),
    )
    settled = []
    room = _MOVES_PER_SET * limits.EXACT_SETS
    while len(pending.moves):
        untossed = reached[pending.states] & ~pending.tossed
        is_settled = untossed == 0
        settled.append(pending.where(is_settled))
        room -= int(is_settled.sum())
        if len(pending.moves) > room:
            return None
        pending = pending.where(~is_settled)
        untossed = untossed[~is_settled]
        bit = untossed & -untossed  # the lowest
        chance = np.asarray(busy)[np.searchsorted(station_bits, bit)]
        placed = by_mask[np.searchsorted(sorted_masks, masks[pending.states] | bit)]
        pending = pending._replace(tossed=pending.tossed | bit)
        if_busy = pending._replace(chances=pending.chances * chance)
        if_idle = pending._replace(states=placed, chances=pending.chances * (1 - chance))
        pending = _joined([if_busy, if_idle])
        pending = pending.where(pending.chances > 0)

    outcomes = _joined(settled)
    first = outcomes.where(outcomes.moves == start)
    later = outcomes.where(outcomes.moves != start)
    return sets._replace(
        sources=sets.sources[later.moves],
        targets=later.states,
        feeds=csr_array(sets.feeds[later.moves].multiply(later.chances[:, None])),
        start=np.bincount(first.states, first.chances, len(masks)).astype(float),
    )
