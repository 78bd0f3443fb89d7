"""The distance between simulated profiles and the theory's."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from symedf.simulation.arrays import Floats
from symedf.theory.profile import Profile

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


def _theory(profile: Profile, ys: Floats) -> Floats:
    return np.array([float(profile.cdf(float(y))) for y in ys])


def _empirical(lead_times: Floats, ys: Floats) -> Floats:
    return np.searchsorted(lead_times, ys, side="right") / len(lead_times)


def _gaps(pooled: Floats, profile: Profile) -> tuple[float, float, float]:
    """The largest gap, the mean gap, and the theory's mean lead time."""
    low, high = map(float, profile.support)
    ys = np.linspace(low, high, 3 * _GRID)
    theory = _theory(profile, ys)
    # The largest gap is at a jump. Interpolation finds where; the theory itself says how large.
    steps = np.arange(len(pooled) + 1) / len(pooled)
    rough = np.interp(pooled, ys, theory)
    near = np.argsort(np.maximum(steps[1:] - rough, rough - steps[:-1]))[-100:]
    exact = _theory(profile, pooled[near])
    largest = np.maximum(steps[near + 1] - exact, exact - steps[near]).max()
    mean = high - (high - low) * (theory[1:] + theory[:-1]).mean() / 2
    return float(largest), float(np.abs(_empirical(pooled, ys) - theory).mean()), float(mean)


def compare(samples: Sequence[Floats], raw: Profile, normalized: Profile) -> Comparison:
    """Set a station's sorted samples, all of one size, beside the two theories."""
    pooled = np.sort(np.concatenate(samples))
    ends = [pooled[0], pooled[-1], *map(float, raw.support + normalized.support)]
    ys = np.linspace(min(ends), max(ends), _GRID)
    each = np.array([_empirical(sample, ys) for sample in samples])
    curves = (
        ys,
        each.min(0),
        _empirical(pooled, ys),
        each.max(0),
        _theory(raw, ys),
        _theory(normalized, ys),
    )
    largest, mean, theory_mean = _gaps(pooled, raw)
    largest_normalized, mean_normalized, _ = _gaps(pooled, normalized)
    return Comparison(
        float(pooled.mean()),
        theory_mean,
        largest,
        mean,
        largest_normalized,
        mean_normalized,
        *(tuple(curve.tolist()) for curve in curves),
    )
