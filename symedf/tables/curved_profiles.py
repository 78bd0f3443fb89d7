"""A region's lead-time profiles, (3.23), (3.24) and (7.9), where deadlines may be spread."""

from collections.abc import Sequence

from sympy import Add, And, Expr, Max, Min, Mul, Piecewise, S, Symbol

from symedf.model.symbols import LEAD_TIME, SHARE
from symedf.printing.nodes import relation
from symedf.tables import roots
from symedf.tables.curved import CurvedSolver
from symedf.tables.occupancy import Feed, Occupancy
from symedf.tables.profiles import SymbolicProfile, highest_sets
from symedf.tables.roots import Band


def _positive(value: Expr) -> Expr:
    return Max(value, 0, evaluate=False)


def terms_above(bands: Sequence[Band], start: Expr) -> list[Expr]:
    """What each band holds above ``start``, which is not below the frontier."""
    terms = []
    for band in bands:
        weight = band.share * band.rate
        if band.low == band.high or (band.cap is not None and not band.holds_cap):
            terms.append(weight * _positive(band.anchor - start))
            continue
        squares = [_positive(band.high - start) ** 2]
        if not band.holds_frontier:
            squares.append(-(_positive(band.low - start) ** 2))
        if band.cap is None:
            area = Add(*squares)
        else:
            area = _positive(Add(*squares, -((band.high - band.cap) ** 2)))
        terms.append(Mul(S.Half, weight, 1 / (band.high - band.low), area))
    return terms


def _height(band: Band, y: Expr, front: Expr) -> Expr:
    """What a band adds to the queue per unit of lead time at ``y``."""
    height = band.share * band.rate
    is_cut_below_its_span = band.cap is not None and not band.holds_cap
    if band.low != band.high and not is_cut_below_its_span:
        survival = (band.high - y) / (band.high - band.low)
        height *= survival if band.holds_frontier else Min(survival, 1, evaluate=False)
    top = band.high if band.cap is None else band.cap
    inside = And(relation(y, ">=", front), relation(y, "<", top))
    return Piecewise((height, inside), (0, True), evaluate=False)


def curved_profile(
    solver: CurvedSolver, occupancy: Occupancy, station: int, feed: Feed, values: Sequence[Expr]
) -> SymbolicProfile:
    """The profile of the flows of ``feed`` at a station. ``values`` are the closed forms by node.

    Raises ``LimitError`` if the quantile has too many cases.
    """
    y = Symbol(LEAD_TIME)
    front = values[station]
    bands = solver.bands(station, solver.pieces(feed), values)
    total = solver.state[station]
    if feed != occupancy.feeds[station]:
        total = roots.mass_above(bands, front)
    above = Add(*terms_above(bands, Max(y, front, evaluate=False)))
    height = Add(*(_height(band, y, front) for band in bands))

    # The quantile solves the station's own equation, for the anchors that lie above it.
    mass = (1 - Symbol(SHARE)) * total
    anchors = list(dict.fromkeys(anchor for _, anchor in feed))
    cases = []
    for group in sorted(highest_sets(occupancy.below, anchors), key=len, reverse=True):
        part = tuple((flow, anchor) for flow, anchor in feed if anchor in group)
        formula = roots.frontier(solver.bands(station, solver.pieces(part), values), mass)
        lowest = occupancy.lowest(group)
        reached = (relation(mass, ">=", Add(*terms_above(bands, values[n]))) for n in lowest)
        cases.append((formula, And(*reached)))
    highest_formula, _ = cases.pop()
    quantile = highest_formula
    if cases:
        quantile = Piecewise(*cases, (highest_formula, True), evaluate=False)
    return SymbolicProfile(total, above, 1 - above / total, height / total, quantile)
