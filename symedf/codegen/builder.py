"""Write the steps for one station at a time, leaving out what is known to be needless."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from symedf.codegen.program import Candidate, Group, Least, Operands, Part, Raise, Step, Value
from symedf.tables.bits import mask_of, members, upper_sets

_CANDIDATES = 64  # at one station


class TooLarge(Exception):
    """An unrolled program would be worse than a loop over tables."""


class _Anchor(NamedTuple):
    """The least of ``sources``, held in ``value``. It is at most ``bound``, if that is known."""

    value: Value
    sources: frozenset[str]
    bound: Fraction | None

    def at_least(self, other: _Anchor) -> bool:
        if self.bound is not None and other.bound is not None and self.bound < other.bound:
            return False
        return self.sources <= other.sources

    def rank(self) -> tuple[Fraction | int, int]:
        """Sorts an anchor before those that it is known to be at least."""
        return -(self.bound or 0), len(self.sources)


class _Estimate(NamedTuple):
    """A variable, and the candidates that it is the largest of, each as its parts' numbers."""

    name: str | None
    candidates: set[frozenset[int]]


class Builder:
    """Collects the steps of a program on these ``operands``, and reuses those already written."""

    def __init__(self, operands: Operands) -> None:
        self.operands = operands
        self.steps: list[Step] = []
        self.bounds: dict[str, Fraction] = {}  # known upper bounds on estimates
        self._counts: Counter[str] = Counter()
        self._least: dict[tuple[Value, str], str] = {}
        self._solved: dict[tuple[int, tuple[Part, ...]], str] = {}
        self._estimates: dict[int, list[_Estimate]] = {}
        self._part_numbers: dict[tuple[int, Value, tuple[int, ...]], int] = {}
        self._only_anchor: dict[str, Value] = {}

    def solve(self, station: int, upstream: Mapping[int, Sequence[str]]) -> str:
        """The variable that estimates the frontier of ``station``.

        ``upstream`` has the flows that arrive, each with the estimates on its way. Raises
        ``TooLarge`` if they give too many candidates.
        """
        distinct: dict[Value, _Anchor] = {}
        flows: dict[Value, list[int]] = {}
        for flow, estimates in upstream.items():
            anchor = self._anchor(flow, estimates)
            distinct.setdefault(anchor.value, anchor)
            flows.setdefault(anchor.value, []).append(flow)
        anchors = sorted(distinct.values(), key=_Anchor.rank)
        parts = tuple(self._part(station, anchor.value, flows[anchor.value]) for anchor in anchors)
        if (station, parts) in self._solved:
            return self._solved[station, parts]

        name = self._fresh(f"f{station + 1}")
        step = self._raise(name, station, parts, _upper_sets(anchors))
        if step.start is not None and not step.groups:
            return step.start
        self.steps.append(step)
        self._solved[station, parts] = name
        # An estimate is at most its largest anchor, or the estimate that it started from.
        bounds = [anchor.bound for anchor in anchors if anchor.bound is not None]
        if bounds:
            if step.start is not None:
                bounds.append(self.bounds[step.start])
            self.bounds[name] = max(bounds)
        if len(parts) == 1 and step.start is None:
            self._only_anchor[name] = parts[0].anchor
        return name

    def _fresh(self, stem: str) -> str:
        self._counts[stem] += 1
        return f"{stem}_{self._counts[stem]}"

    def _anchor(self, flow: int, upstream: Iterable[str]) -> _Anchor:
        """The lead time with which a flow arrives: the least of its deadline and ``upstream``."""
        value = self.operands.deadlines[flow]
        bound = value if isinstance(value, Fraction) else None
        sources = {value} if isinstance(value, str) else set()
        for estimate in upstream:
            value = self._lesser(flow, value, estimate)
            sources.add(estimate)
            if bound is not None and estimate in self.bounds:
                bound = min(bound, self.bounds[estimate])
        return _Anchor(value, frozenset(sources), bound)

    def _lesser(self, flow: int, value: Value, estimate: str) -> str:
        """The variable for the lesser of the two. It needs a step unless that is known."""
        top = self.bounds.get(estimate)
        below_constant = isinstance(value, Fraction) and top is not None and top <= value
        if below_constant or self._only_anchor.get(estimate) == value:
            return estimate
        if (value, estimate) not in self._least:
            target = self._fresh(f"u{flow + 1}")
            self._least[value, estimate] = target
            self.steps.append(Least(target, value, estimate))
        return self._least[value, estimate]

    def _part(self, station: int, anchor: Value, flows: list[int]) -> Part:
        weights = tuple(self.operands.weight(flow, station) for flow in flows)
        return Part(anchor, weights, tuple(flows))

    def _number(self, station: int, part: Part) -> int:
        key = (station, part.anchor, part.flows)
        return self._part_numbers.setdefault(key, len(self._part_numbers))

    def _raise(self, name: str, station: int, parts: tuple[Part, ...], masks: list[int]) -> Raise:
        """Start from the earlier estimate that already covers the most candidates."""
        numbers = [self._number(station, part) for part in parts]
        wanted = {frozenset(numbers[n] for n in members(mask)): mask for mask in masks}
        earlier = self._estimates.setdefault(station, [])
        choices = [_Estimate(None, set()), *earlier]
        start = max(choices, key=lambda estimate: len(estimate.candidates.intersection(wanted)))
        if not start.candidates.issuperset(wanted):
            earlier.append(_Estimate(name, start.candidates | wanted.keys()))

        seen = frozenset().union(*start.candidates)
        by_guard: dict[Value | None, list[Candidate]] = {}
        for key, mask in wanted.items():
            if key in start.candidates:
                continue
            new_anchors = [parts[n].anchor for n in members(mask) if numbers[n] not in seen]
            has_value = start.name is not None or bool(by_guard)
            guard = new_anchors[-1] if new_anchors and has_value else None
            by_guard.setdefault(guard, []).append(tuple(parts[n] for n in members(mask)))
        groups = tuple(Group(guard, tuple(candidates)) for guard, candidates in by_guard.items())
        return Raise(name, station, start.name, groups)


def _upper_sets(anchors: Sequence[_Anchor]) -> list[int]:
    """The sets of anchors that can be the highest few."""
    higher = (
        mask_of(m for m in range(n) if anchors[m].at_least(anchor))
        for n, anchor in enumerate(anchors)
    )
    masks = upper_sets(enumerate(higher), _CANDIDATES)
    if masks is None:
        raise TooLarge
    return masks
