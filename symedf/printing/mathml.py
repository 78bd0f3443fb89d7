"""Formulas as MathML, with terms and factors in the order in which the documents set them.

A formula has a *slot* for each symbol and each multiplication sign, so that a page can show it in
symbols or with values put in.

>>> from sympy import symbols
>>> queue, rate = symbols("Q_1 lambda_1")
>>> MathML()(queue / rate)
'<mfrac>{Q_1}{lambda_1}</mfrac>'
>>> symbol_markup("rho_1_2")
'<msub><mi>&rho;</mi><mn>1,2</mn></msub>'
"""

from collections.abc import Iterable, Sequence

from sympy import Basic, Expr, Integer, Rel, S, Symbol

from symedf.printing.notation import Notation
from symedf.printing.order import Factor, across_the_bar, factors_of, is_negative, terms_of
from symedf.printing.text import Remembering, decimal_of

_TIMES = "{*}"
_MINUS = '<mo form="infix">&minus;</mo>'
_LEADING_MINUS = '<mo form="prefix">&minus;</mo>'
_PLUS = '<mo form="infix">+</mo>'
_BIG_OPENING = '<mo form="prefix" minsize="2.2em">(</mo>'
_BIG_CLOSING = '<mo form="postfix" minsize="2.2em">)</mo>'
_SIGNS = {">=": "&ge;", "<=": "&le;", ">": "&gt;", "<": "&lt;", "==": "="}
_GREEK = {"lambda": "&lambda;", "rho": "&rho;"}


def symbol_markup(name: str) -> str:
    """One of symedf's symbols, with the subscript that LaTeX gives it."""
    base = name.split("_")[0]
    letter = f"<mi>{_GREEK.get(base, base)}</mi>"
    latex = Notation().symbol(name)
    subscript = latex.rpartition("_")[2].strip("{}")
    if "^*" in latex:
        return f"<msubsup>{letter}<mn>{subscript}</mn><mo>&lowast;</mo></msubsup>"
    return f"<msub>{letter}<mn>{subscript}</mn></msub>"


def _row(items: Iterable[str]) -> str:
    return f"<mrow>{''.join(items)}</mrow>"


def _is_tall(markup: str) -> bool:
    return "<mfrac>" in markup


def _bracketed(inside: str) -> str:
    tag = "mo" if _is_tall(inside) else "mtext"  # only an operator stretches
    return _row([f"<{tag}>(</{tag}>", inside, f"<{tag}>)</{tag}>"])


def _signed_terms(value: Expr) -> list[tuple[str, Expr]]:
    """The terms of a sum, or the one term of anything else, each after the sign before it."""
    first, *rest = terms_of(value) if value.is_Add else [value]
    signed = [(_LEADING_MINUS if is_negative(first) else "", first)]
    return signed + [(_MINUS if is_negative(term) else _PLUS, term) for term in rest]


def _sides(term: Expr) -> tuple[list[Factor], list[Factor]]:
    """A term's factors above and below the bar, without its sign. Each side's number is first."""
    product = factors_of(term)
    top, bottom = across_the_bar(product)
    size = abs(product.coefficient)
    if not decimal_of(size, None):
        bottom.insert(0, Factor(Integer(size.q), 1))
        size = Integer(size.p)
    if size != 1:
        top.insert(0, Factor(size, 1))
    return top, bottom


class MathML(Remembering):
    """Prints sums, products, powers, roots and relations, each as a single element or slot."""

    def __init__(self) -> None:
        super().__init__()
        self.symbols: set[str] = set()  # the names of all that it has printed

    def __call__(self, value: Basic) -> str:
        return str(self._print(value))

    def pieces(self, value: Expr) -> list[str]:
        """A formula in pieces between which a line may break: its terms, and theirs if tall."""
        pieces = []
        for sign, term in _signed_terms(value):
            first, *rest = self._term_pieces(term)
            pieces += [sign + first, *rest]
        return pieces

    def _term_pieces(self, term: Expr) -> list[str]:
        top, bottom = _sides(term)
        tall = self._tall(top)
        if len(tall) != 1 or tall[0].power != 1 or not tall[0].base.is_Add:
            return [self._fraction(top, bottom)]
        rest = [factor for factor in top if factor not in tall]
        before = self._fraction(rest, bottom) + _TIMES if rest or bottom else ""
        pieces = self.pieces(tall[0].base)
        pieces[0] = before + _BIG_OPENING + pieces[0]
        pieces[-1] += _BIG_CLOSING
        return pieces

    def emptyPrinter(self, value: Basic) -> str:
        raise NotImplementedError(f"no MathML for {type(value).__name__}")

    def _print_Symbol(self, symbol: Symbol) -> str:
        self.symbols.add(symbol.name)
        return f"{{{symbol.name}}}"

    def _print_Add(self, value: Expr) -> str:
        return _row(sign + self._unsigned(term) for sign, term in _signed_terms(value))

    def _print_Mul(self, term: Expr) -> str:
        size = self._unsigned(term)
        return _row([_LEADING_MINUS, size]) if is_negative(term) else size

    def _print_Rational(self, number: Expr) -> str:
        decimal = decimal_of(number, None) if number >= 0 else None
        return f"<mn>{decimal}</mn>" if decimal else self._print_Mul(number)

    def _print_Pow(self, value: Expr) -> str:
        if value.exp.is_Integer or value.exp.is_negative:
            return self._print_Mul(value)
        if value.exp is S.Half:
            return f"<msqrt>{self(value.base)}</msqrt>"
        return f"<msup>{_bracketed(self(value.base))}{self(value.exp)}</msup>"

    def _print_Relational(self, value: Rel) -> str:
        return _row([self(value.lhs), f"<mo>{_SIGNS[value.rel_op]}</mo>", self(value.rhs)])

    def _unsigned(self, term: Expr) -> str:
        return self._fraction(*_sides(term))

    def _tall(self, factors: Sequence[Factor]) -> list[Factor]:
        return [factor for factor in factors if _is_tall(self(factor.base))]

    def _fraction(self, top: Sequence[Factor], bottom: Sequence[Factor]) -> str:
        if not bottom:
            return self._product(top)
        tall = self._tall(top)
        if tall:  # no fraction goes inside another
            rest = [factor for factor in top if factor not in tall]
            return _row([self._fraction(rest, bottom), _TIMES, self._product(tall)])
        return f"<mfrac>{self._side(top)}{self._side(bottom)}</mfrac>"

    def _side(self, factors: Sequence[Factor]) -> str:
        """One side of a fraction, where a lone sum needs no brackets."""
        if len(factors) == 1 and factors[0].power == 1:
            return self(factors[0].base)
        return self._product(factors)

    def _product(self, factors: Sequence[Factor]) -> str:
        pieces = []
        for base, power in factors:
            piece = self(base)
            if base.is_Add or base.is_Mul or (power != 1 and not base.is_Atom):
                piece = _bracketed(piece)
            if power != 1:
                piece = f"<msup>{piece}<mn>{power}</mn></msup>"
            pieces.append(piece)
        if len(pieces) > 1:
            return _row([_TIMES.join(pieces)])
        return pieces[0] if pieces else "<mn>1</mn>"
