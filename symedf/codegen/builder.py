"""Write the steps for one station at a time, leaving out what is known to be needless."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from symedf.codegen.program import Candidate, Group, Least, Part, Raise, Step, Value
from symedf.tables.bits import mask_of, members, upper_sets

_CANDIDATES = 64  # at one station


class TooLarge(Exception):
    """An unrolled program would be worse than a loop over tables."""


class WeightedFlow(NamedTuple):
    """A flow as a program sees it, with a weight for each stop."""

    route: tuple[int, ...]
    deadline: Value
    weights: tuple[Value, ...]


class _Anchor(NamedTuple):
    """The least of ``sources``, held in ``value``. It is at most ``bound``, if that is known."""

    value: Value
    sources: frozenset[str]
    bound: Fraction | None

    def at_least(self, other: _Anchor) -> bool:
        if self.bound is not None and other.bound is not None and self.bound < other.bound:
            return False
        return self.sources <= other.sources


class Builder:
    """Collects steps, and reuses those already written."""

    def __init__(self, weighted: Sequence[WeightedFlow]) -> None:
        self.weighted = weighted
        self.steps: list[Step] = []
        self.bounds: dict[str, Fraction] = {}  # known upper bounds on estimates
        self._counts: Counter[str] = Counter()
        self._least: dict[tuple[Value, str], str] = {}
        self._solved: dict[tuple[int, tuple[Part, ...]], str] = {}
        self._estimates: dict[int, list[tuple[str, set[frozenset[int]]]]] = {}
        self._ids: dict[tuple[int, Value, tuple[int, ...]], int] = {}  # a number for each part
        self._only_anchor: dict[str, Value] = {}

    def _fresh(self, stem: str) -> str:
        self._counts[stem] += 1
        return f"{stem}_{self._counts[stem]}"

    def _anchor(self, flow: int, upstream: Iterable[str]) -> _Anchor:
        value = self.weighted[flow].deadline
        bound = value if isinstance(value, Fraction) else None
        sources = {value} if isinstance(value, str) else set()
        for estimate in upstream:
            top = self.bounds.get(estimate)
            below_constant = isinstance(value, Fraction) and top is not None and top <= value
            if below_constant or self._only_anchor.get(estimate) == value:
                value = estimate
            else:
                if (value, estimate) not in self._least:
                    target = self._least[value, estimate] = self._fresh(f"u{flow + 1}")
                    self.steps.append(Least(target, value, estimate))
                value = self._least[value, estimate]
            sources.add(estimate)
            if bound is not None and top is not None:
                bound = min(bound, top)
        return _Anchor(value, frozenset(sources), bound)

    def solve(self, station: int, upstream: Mapping[int, Sequence[str]]) -> str:
        """Estimate a frontier from the flows in ``upstream``, given the estimates on their way."""
        groups: dict[Value, tuple[_Anchor, list[int]]] = {}
        for flow, estimates in upstream.items():
            anchor = self._anchor(flow, estimates)
            groups.setdefault(anchor.value, (anchor, []))[1].append(flow)
        ranked = sorted(groups.values(), key=lambda g: (-(g[0].bound or 0), len(g[0].sources)))
        anchors = [anchor for anchor, _ in ranked]
        parts = tuple(self._part(station, anchor.value, flows) for anchor, flows in ranked)
        if (station, parts) in self._solved:
            return self._solved[station, parts]

        name = self._fresh(f"f{station + 1}")
        step = self._raise(name, station, parts, _upper_sets(anchors))
        if step.start is not None and not step.groups:
            return step.start
        self.steps.append(step)
        self._solved[station, parts] = name
        # An estimate is at most its largest anchor, or the estimate that it started from.
        if bounds := [anchor.bound for anchor in anchors if anchor.bound is not None]:
            self.bounds[name] = max(bounds + ([self.bounds[step.start]] if step.start else []))
        if len(parts) == 1 and step.start is None:
            self._only_anchor[name] = parts[0].anchor
        return name

    def _part(self, station: int, anchor: Value, flows: list[int]) -> Part:
        weighted = (self.weighted[flow] for flow in flows)
        weights = tuple(each.weights[each.route.index(station)] for each in weighted)
        return Part(anchor, weights, tuple(flows))

    def _raise(self, name: str, station: int, parts: tuple[Part, ...], masks: list[int]) -> Raise:
        """Start from the earlier estimate that already covers the most candidates."""
        ids = [self._ids.setdefault((station, p.anchor, p.flows), len(self._ids)) for p in parts]
        wanted = {frozenset(ids[n] for n in members(mask)): mask for mask in masks}
        earlier = self._estimates.setdefault(station, [])
        start, covered = max(
            [(None, set()), *earlier], key=lambda e: len(e[1].intersection(wanted))
        )
        if not covered.issuperset(wanted):
            earlier.append((name, covered | wanted.keys()))
        seen = frozenset().union(*covered)
        guarded: dict[Value | None, list[Candidate]] = {}
        for key, mask in wanted.items():
            if key not in covered:
                new = [parts[n].anchor for n in members(mask) if ids[n] not in seen]
                guard = new[-1] if new and (start or guarded) else None
                guarded.setdefault(guard, []).append(tuple(parts[n] for n in members(mask)))
        return Raise(name, station, start, tuple(Group(g, tuple(c)) for g, c in guarded.items()))


def _upper_sets(anchors: Sequence[_Anchor]) -> list[int]:
    """The sets of anchors that can be the highest few."""
    higher = (
        mask_of(m for m in range(n) if anchors[m].at_least(anchor))
        for n, anchor in enumerate(anchors)
    )
    if (masks := upper_sets(enumerate(higher), _CANDIDATES)) is None:
        raise TooLarge
    return masks
