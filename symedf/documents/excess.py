"""The function H of (3.19) in pieces, from the top down: each a formula, and where it holds."""

from collections.abc import Sequence

from sympy import Add, Basic, Expr, Mul, Rational, S, Symbol

from symedf.model import symbols
from symedf.model.deadlines import Deadline
from symedf.model.flows import Flow
from symedf.printing.nodes import chain, relation, times

LEAD_TIME = Symbol(symbols.LEAD_TIME)

Case = tuple[Expr, Basic]


def in_numbers(deadline: Deadline) -> list[Case]:
    """Each piece as a polynomial in the distance below its upper end."""
    cases = [(S.Zero, relation(LEAD_TIME, ">=", Rational(deadline.largest)))]
    for piece in deadline.excess_pieces():
        high = Rational(piece.high)
        depth = high - LEAD_TIME
        if piece.low is None:
            cases.append((Rational(piece.value) + depth, relation(LEAD_TIME, "<=", high)))
            continue
        coefficients = (piece.value, piece.slope, piece.curve)
        terms = [times(Rational(x), depth**n) for n, x in enumerate(coefficients) if x]
        where = chain([Rational(piece.low), LEAD_TIME, high], "<=")
        cases.append((Add(*terms, evaluate=False), where))
    return cases


def in_symbols(flows: Sequence[Flow], knots: Sequence[Expr]) -> list[Case]:
    """The same for a class's ``flows``, whose rising deadlines are the symbols ``knots``."""
    cases = [(S.Zero, relation(LEAD_TIME, ">=", knots[-1]))]
    above = S.Zero  # what the deadlines above the current piece add
    for n in reversed(range(len(flows))):
        high = knots[n]
        above += Rational(flows[n].probability) * (high - LEAD_TIME)
        if n == 0:
            cases.append((above, relation(LEAD_TIME, "<=", high)))
            break
        low = knots[n - 1]
        spread = Rational(flows[n - 1].spread)
        inside = Mul(spread / 2, (high - LEAD_TIME) ** 2, 1 / (high - low))
        cases.append((above + inside, chain([low, LEAD_TIME, high], "<=")))
        above += spread * ((low + high) / 2 - LEAD_TIME)
    return cases
