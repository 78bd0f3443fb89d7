"""A user's own expression, typeset as the documents set theirs."""

import re
from collections.abc import Mapping

from sympy import Basic, MatrixBase, Rational, Symbol, SympifyError, Tuple, sympify

from symedf.errors import InputError
from symedf.exact import describe
from symedf.printing.latex import Latex
from symedf.printing.text import needs_fractions

_KNOT = re.compile(r"y_[0-9]+_[0-9]+")


def latex(expr: object, notation: Mapping[str, str] | None = None) -> str:
    r"""``expr`` as LaTeX in the paper's notation, on one line and without dollars.

    Args:
        expr: A SymPy expression, relation or matrix, a number, or a list or tuple of them. Symbols
            other than symedf's are set as SymPy sets them.
        notation: LaTeX to put in place of ``lambda``, ``rho``, ``y``, ``Q``, ``W`` or ``F``.

    Raises:
        InputError: ``expr`` is no mathematics, or the notation cannot be used.

    >>> from symedf import derive
    >>> print(latex(derive("kruk2004")["I"].frontiers[1], notation={"y": "d"}))
    d_1 - \frac{Q_1}{\lambda_1}
    """
    value = _mathematics(expr)
    fractions = needs_fractions([value]) or _has_only_halves(value)
    return str(Latex(notation, fractions=fractions)(value))


def _has_only_halves(value: Basic) -> bool:
    """Whether it is in knots, with no fraction but the halves that uniform deadlines give."""
    has_knots = any(_KNOT.fullmatch(symbol.name) for symbol in value.atoms(Symbol))
    return has_knots and all(number.q <= 2 for number in value.atoms(Rational))


def _mathematics(value: object) -> Basic:
    if isinstance(value, list | tuple):
        return Tuple(*map(_mathematics, value))
    if isinstance(value, MatrixBase):
        return value.as_immutable()
    try:
        converted = sympify(value, strict=True)  # text is never evaluated
    except SympifyError:
        converted = None
    if not isinstance(converted, Basic):
        raise InputError(f"expected a SymPy expression, found {describe(value)}", "expr")
    return converted
