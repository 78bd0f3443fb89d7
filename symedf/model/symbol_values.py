"""The numbers behind a class's symbols, by name. A number that the class lacks is left out."""

from collections.abc import Sequence
from fractions import Fraction

from symedf.model import symbols
from symedf.model.classes import CustomerClass, first_service_rates
from symedf.model.deadlines import Piece


def rate_values(k: int, c: CustomerClass, route: Sequence[int]) -> dict[str, Fraction]:
    """The arrival rate and the loads of class k, and those of each of its subclasses."""
    if not c.rate:
        return {}
    rates: dict[int | None, Fraction] = {None: c.rate}  # the whole class
    for part, piece in enumerate(_subclasses(c)):
        rates[part] = piece.probability * c.rate
    values = {}
    for own, rate in rates.items():
        values[symbols.rate_name(k, own)] = rate
        for j, service_rate in zip(route, first_service_rates(c)):
            values[symbols.load_name(k, j, own)] = rate / service_rate
    return values


def deadline_values(k: int, c: CustomerClass) -> dict[str, Fraction]:
    """The largest deadline of class k, and the values or knots of a random one."""
    if c.deadline is None:
        return {}
    if c.deadline.is_discrete:
        times = [piece.low for piece in _subclasses(c)]
    else:
        times = sorted(c.deadline.knots)
    values = {symbols.deadline_name(k): c.deadline.largest}
    for part, time in enumerate(times):
        values[symbols.deadline_name(k, part)] = time
    return values


def _subclasses(c: CustomerClass) -> Sequence[Piece]:
    """The values of a discrete deadline, if it has several."""
    if c.deadline and c.deadline.is_discrete and len(c.deadline.pieces) > 1:
        return c.deadline.pieces
    return ()
