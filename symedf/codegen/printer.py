"""What the printers of code share: arithmetic, and lines that break between terms."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from math import inf

from sympy import Basic, Expr, Rational, Symbol

from symedf.codegen.blueprint import Blueprint
from symedf.codegen.program import Program
from symedf.exact import to_float
from symedf.printing.filling import fill
from symedf.printing.order import is_weight
from symedf.printing.text import Arithmetic

WIDTH = 88
# Printed code marks the spaces at which a line may end: between terms, else between factors,
# and as a last resort inside a sum of rates.
BREAK, FACTOR, LAST_RESORT = "\n", "\v", "\r"


def unbroken(code: str) -> str:
    """Printed code on one line."""
    return " ".join(code.splitlines())


def filled(code: str, indent: int, hang: int = 0) -> list[str]:
    """Printed code in lines that fit, broken outside brackets where that wastes little."""
    pieces = code.split(BREAK)
    for mark in (FACTOR, LAST_RESORT):
        too_long = (x.split(mark) if len(x) > WIDTH - indent - hang else [x] for x in pieces)
        pieces = [piece for parts in too_long for piece in parts]
    pieces = list(map(unbroken, pieces))
    first, *rest = fill(pieces, lambda piece: len(piece) + 1, WIDTH - indent + 1, hang)
    return [" " * indent + first, *(" " * (indent + hang) + line for line in rest)]


class Code(Arithmetic):
    """Numbers become doubles, unless ``exact``. The state is ``q1`` and a frontier ``f1``."""

    baked: Program | None
    general: Program | None
    times, over = f"{FACTOR}* ", f"{BREAK}/ "

    def __init__(self, plan: Blueprint, exact: bool = False) -> None:
        super().__init__()
        self.plan, self._exact = plan, exact

    def floats(self, values: Iterable[Fraction]) -> list[str]:
        """The nearest doubles."""
        return [repr(to_float(value)) for value in values]

    def _digits(self, size: Rational) -> tuple[str, str]:
        if self._exact or size == 1:
            return super()._digits(size)
        return self.floats([Fraction(size.p, size.q)])[0], ""

    def _one(self) -> str:
        return "1" if self._exact else "1.0"

    def _gap(self, value: Expr) -> str:
        return LAST_RESORT if is_weight(value) else BREAK

    def _print_Symbol(self, symbol: Symbol) -> str:
        letter, _, index = str(symbol.name).partition("_")
        return {"Q": "q", "W": "q", "F": "f"}.get(letter, letter + "_" * bool(index)) + index

    def choose(self, per_visit: float, most: float = inf) -> None:
        """Unroll each program that costs less than the target's loop over tables would."""
        budget = min(most, per_visit * len(self.plan.visits))
        self.baked, self.general = self.plan.programs(budget)

    def arguments(self, values: Iterable[Basic]) -> str:
        """Expressions with commas between."""
        return f",{BREAK}".join(map(self, values))

    def _dispatch(self, statements: Iterable[object], indent: int) -> Iterator[str]:
        for statement in statements:
            yield from getattr(self, f"_write_{type(statement).__name__}")(statement, indent)
