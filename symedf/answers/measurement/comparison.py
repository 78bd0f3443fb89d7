"""The distance between simulated profiles and the theory's."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from symedf.frontiers.profile import Profile
from symedf.simulation.arrays import Floats

_GRID = 201

Curve = tuple[float, ...]


@dataclass(frozen=True)
class Comparison:
    """A station's empirical c.d.f.s and the theory's, over ``lead_times``.

    A gap is the distance between the mean empirical c.d.f. and the theory. The largest is over
    all lead times; the mean is over the span of the theory's profile.
    """

    mean_lead_time: float
    theory_mean_lead_time: float
    max_gap: float
    mean_gap: float
    max_gap_normalized: float
    mean_gap_normalized: float
    lead_times: Curve = field(repr=False)
    minimum: Curve = field(repr=False)
    mean: Curve = field(repr=False)
    maximum: Curve = field(repr=False)
    theory: Curve = field(repr=False)
    normalized: Curve = field(repr=False)


class Sample(NamedTuple):
    """A station's sorted lead times at one instant, and the two theories' profiles then."""

    lead_times: Floats
    theory: Profile
    normalized: Profile


class _Gaps(NamedTuple):
    largest: float  # it is at a jump
    mean: float
    theory_mean_lead_time: float


def _theory(profiles: Sequence[Profile], ys: Floats) -> Floats:
    """The mean of their c.d.f.s."""
    distinct = {id(profile): profile for profile in profiles}
    counts = Counter(map(id, profiles))
    total: Floats = np.sum([n * distinct[key].cdf(ys) for key, n in counts.items()], axis=0)
    return total / len(profiles)


def _span(profiles: Sequence[Profile]) -> tuple[float, float]:
    ends = [float(end) for profile in profiles for end in profile.support]
    return min(ends), max(ends)


def _gaps(pooled: Floats, steps: Floats, profiles: Sequence[Profile]) -> _Gaps:
    low, high = _span(profiles)
    ys = np.linspace(low, high, 3 * _GRID)
    theory = _theory(profiles, ys)
    at_jumps = _theory(profiles, pooled)
    largest = np.maximum(steps[1:] - at_jumps, at_jumps - steps[:-1]).max()
    gaps = np.abs(steps[np.searchsorted(pooled, ys, side="right")] - theory)
    mean = high - (high - low) * (theory[1:] + theory[:-1]).mean() / 2
    return _Gaps(float(largest), float(gaps.mean()), float(mean))


def compare(taken: Sequence[Sample]) -> Comparison:
    """Set the samples of one station beside the theory."""
    samples = [sample.lead_times for sample in taken]
    raw = [sample.theory for sample in taken]
    normalized = [sample.normalized for sample in taken]
    pooled = np.concatenate(samples)
    order = np.argsort(pooled)
    weights = np.concatenate([np.full(len(x), 1 / len(x)) for x in samples])[order] / len(samples)
    pooled = pooled[order]
    steps = np.append(0, np.cumsum(weights))
    low, high = _span(raw + normalized)
    ys = np.linspace(min(low, pooled[0]), max(high, pooled[-1]), _GRID)
    each = np.array([np.searchsorted(x, ys, side="right") / len(x) for x in samples])
    gaps = _gaps(pooled, steps, raw)
    normalized_gaps = _gaps(pooled, steps, normalized)
    return Comparison(
        mean_lead_time=float(np.mean([x.mean() for x in samples])),
        theory_mean_lead_time=gaps.theory_mean_lead_time,
        max_gap=gaps.largest,
        mean_gap=gaps.mean,
        max_gap_normalized=normalized_gaps.largest,
        mean_gap_normalized=normalized_gaps.mean,
        lead_times=tuple(ys.tolist()),
        minimum=tuple(each.min(0).tolist()),
        mean=tuple(each.mean(0).tolist()),
        maximum=tuple(each.max(0).tolist()),
        theory=tuple(_theory(raw, ys).tolist()),
        normalized=tuple(_theory(normalized, ys).tolist()),
    )
