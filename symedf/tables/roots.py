"""One station's equation, where it may be quadratic, and its root as a person would write it.

    load = sum of weight * (anchor - F)  +  sum of density * (high - F)**2 / 2  -  the same at caps

The first sum is over the pieces that lie wholly above F, and the second over those that hold it.
The queue grows as F falls, so F is the smaller root.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from sympy import Add, Expr, Mul, Rational, S, sqrt

from symedf.tables.solver import product


class Band(NamedTuple):
    """A ``QueuedPiece`` with values in place of nodes. Its weight is ``share * rate``.

    In a numeric table the ``share`` is the whole weight, and the ``rate`` is one.
    """

    share: Rational
    rate: Expr
    low: Expr
    high: Expr
    cap: Expr | None
    holds_frontier: bool
    holds_cap: bool

    @property
    def anchor(self) -> Expr:
        """The mean lead time on arrival, but for the parabola at a cap inside the span."""
        if self.cap is not None and not self.holds_cap:
            return self.cap
        return self.low if self.low == self.high else (self.low + self.high) / 2


def square(value: Expr) -> Expr:
    """The square. That of a number plus a root is multiplied out, so that like terms can meet."""
    constant, rest = value.as_coeff_Add()
    if rest.is_Add or rest.is_Symbol or (-rest).is_Symbol:
        return value**2
    return Add(constant**2, 2 * constant * rest, rest**2)


def mass_above(bands: Sequence[Band], point: Expr) -> Expr:
    """What the queue holds if its frontier is at ``point``, which lies in the region's closure."""
    kept = []
    for band in bands:
        if point in (band.cap, band.high):
            continue
        # At an end of its span a piece is written one way, from whichever side it is reached.
        cap = None if band.cap == band.high else band.cap
        holds_cap = band.holds_cap and cap not in (None, band.low)
        holds_frontier = band.holds_frontier and point != band.low
        kept.append(band._replace(cap=cap, holds_frontier=holds_frontier, holds_cap=holds_cap))
    whole = [band for band in kept if not band.holds_frontier]
    own = [_parabola(density, high - point) for high, density in _densities(kept).items()]
    at_caps = [-_parabola(density, depth) for depth, density in _at_caps(kept).items()]
    return Add(*_moments(whole, point), *own, *at_caps)


def frontier(bands: Sequence[Band], load: Expr) -> Expr:
    """The frontier at which the queue holds ``load``."""
    whole = [band for band in bands if not band.holds_frontier]
    densities = _densities(bands)
    at_caps = _at_caps(bands)
    if densities and not whole and len(densities) == 1:
        ((high, density),) = densities.items()
        return high - sqrt(_depth_squared(load, at_caps, density))

    rates = {band.rate for band in bands}
    if densities and len(rates) == 1 and rates != {S.One}:  # one class, whose rate divides out
        return frontier([band._replace(rate=S.One) for band in bands], load / rates.pop())

    held = [load, *(_parabola(density, depth) for depth, density in at_caps.items())]
    if not densities:
        return _linear(whole, Add(*held))
    if all(density.is_Number for density in densities.values()):
        return _numeric_root(whole, densities, Add(*held))
    if len(densities) == 2:
        return _two_spans(whole, densities, held)
    return _from_a_knot(whole, densities, held)


def _weight(bands: Iterable[Band]) -> Expr:
    return Add(*(band.share * band.rate for band in bands))


def _density(bands: Iterable[Band]) -> Expr:
    """The weight per unit of lead time. Pieces of one span stand over one bar."""
    by_width: dict[Expr, list[Band]] = defaultdict(list)
    for band in bands:
        by_width[band.high - band.low].append(band)
    return Add(*(_weight(own) / width for width, own in by_width.items()))


def _densities(bands: Iterable[Band]) -> dict[Expr, Expr]:
    """The density at the frontier, by the high end of the spans that hold it."""
    by_high: dict[Expr, list[Band]] = defaultdict(list)
    for band in bands:
        if band.holds_frontier:
            by_high[band.high].append(band)
    return {high: _density(own) for high, own in by_high.items()}


def _at_caps(bands: Iterable[Band]) -> dict[Expr, Expr]:
    """The density at the caps, by how far a cap lies below the high end of its span."""
    by_depth: dict[Expr, list[Band]] = defaultdict(list)
    for band in bands:
        if band.holds_cap:
            by_depth[band.high - band.cap].append(band)
    return {depth: _density(own) for depth, own in by_depth.items()}


def _parabola(density: Expr, depth: Expr) -> Expr:
    return Mul(S.Half, density, square(depth))


def _moments(whole: Iterable[Band], origin: Expr, sign: int = 1) -> list[Expr]:
    """The terms ``weight * sign * (anchor - origin)``, with each rate and anchor written once."""
    by_rate: dict[Expr, list[Expr]] = defaultdict(list)
    for band in whole:
        by_rate[band.rate].append(sign * band.share * (band.anchor - origin))
    by_depth: dict[Expr, list[Expr]] = defaultdict(list)
    for rate, depths in by_rate.items():
        depth = Add(*depths)
        share = S.One
        if all(term.as_coeff_Mul()[1].is_Symbol for term in Add.make_args(depth)):
            share, depth = depth.as_content_primitive()
        by_depth[depth].append(share * rate)
    return [product(depth, Add(*weights)) for depth, weights in by_depth.items()]


def _linear(whole: Sequence[Band], held: Expr) -> Expr:
    """No span holds the frontier: it is the anchors' mean, less what is held over the weight."""
    weight = _weight(whole)
    if len({band.anchor for band in whole}) == 1:
        return whole[0].anchor - held / weight
    if len({band.rate for band in whole}) == 1:
        total = sum(band.share for band in whole)
        return Add(*(band.share / total * band.anchor for band in whole)) - held / weight
    return Add(*_moments(whole, S.Zero), -held) / weight


def _depth_squared(load: Expr, at_caps: dict[Expr, Expr], density: Expr) -> Expr:
    """``(high - F)**2``, where all that is queued lies in spans with that high end."""
    if density.is_Add:
        parabolas = (own * square(depth) for depth, own in at_caps.items())
        return Add(2 * load, *parabolas) / density
    shares = (own / density * square(depth) for depth, own in at_caps.items())
    return Add(load * (2 / density), *shares)


def _numeric_root(whole: Sequence[Band], densities: dict[Expr, Expr], held: Expr) -> Expr:
    """A number, less a root."""
    density = Add(*densities.values())
    centre = Add(_weight(whole), *(own * high for high, own in densities.items())) / density
    parabolas = (_parabola(own, high - centre) for high, own in densities.items())
    at_centre = Add(*_moments(whole, centre), *parabolas)
    return centre - sqrt(2 / density * (held - at_centre))


def _two_spans(whole: Sequence[Band], densities: dict[Expr, Expr], held: list[Expr]) -> Expr:
    """The root in a form that treats both spans alike."""
    (first_high, first), (second_high, second) = densities.items()
    weight = _weight(whole)
    if whole:
        surplus = []
        for high, density in densities.items():
            surplus.append(Mul(2, density, Add(*held, *_moments(whole, high, sign=-1))))
    else:
        surplus = [Mul(2, first + second, Add(*held))]
    apart = Mul(first, second, (first_high - second_high) ** 2)
    root = sqrt(Add(weight**2, *surplus, -apart))
    return Add(first * first_high, second * second_high, weight, -root) / (first + second)


def _from_a_knot(whole: Sequence[Band], densities: dict[Expr, Expr], held: list[Expr]) -> Expr:
    """The high end of one span, less the depth of the frontier below it."""
    origin = next(iter(densities))
    density = Add(*densities.values())
    slope = Add(_weight(whole), *(own * (high - origin) for high, own in densities.items()))
    parabolas = [-_parabola(own, high - origin) for high, own in densities.items()]
    surplus = Add(*held, *_moments(whole, origin, sign=-1), *parabolas)
    root = sqrt(slope**2 + Mul(2, density, surplus))
    inverse = [1 / factor for factor in Mul.make_args(density)]  # no number goes into a width
    return origin - Mul(root - slope, *inverse)
