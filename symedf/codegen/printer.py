"""What the printers of code share: arithmetic, and lines that break between terms."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from math import inf

from sympy import Basic, Expr, Rational, Symbol

from symedf.codegen.blueprint import Blueprint
from symedf.codegen.program import Program
from symedf.exact import to_float
from symedf.model.symbols import frontier_name
from symedf.printing.filling import fill
from symedf.printing.order import is_weight
from symedf.printing.text import Arithmetic

WIDTH = 88
# Printed code marks the spaces at which a line may end: between terms, else between factors,
# and as a last resort inside a sum of rates.
BREAK = "\n"
FACTOR = "\v"
LAST_RESORT = "\r"


def unbroken(code: str) -> str:
    """Printed code on one line."""
    return " ".join(code.splitlines())


def filled(code: str, indent: int, hang: int = 0) -> list[str]:
    """Printed ``code`` in lines that fit, broken outside brackets where that wastes little.

    Each line is ``indent`` spaces in, and each after the first ``hang`` more.
    """
    pieces = code.split(BREAK)
    for mark in (FACTOR, LAST_RESORT):
        pieces = _split_long(pieces, mark, WIDTH - indent - hang)
    pieces = [unbroken(piece) for piece in pieces]
    first, *rest = fill(pieces, lambda piece: len(piece) + 1, WIDTH - indent + 1, hang)
    return [" " * indent + first, *(" " * (indent + hang) + line for line in rest)]


def _split_long(pieces: Iterable[str], mark: str, room: int) -> list[str]:
    result = []
    for piece in pieces:
        if len(piece) > room:
            result += piece.split(mark)
        else:
            result.append(piece)
    return result


class Code(Arithmetic):
    """Numbers become doubles, unless ``exact``. The state is ``q1`` and a frontier ``f1``."""

    baked: Program | None
    general: Program | None
    times = f"{FACTOR}* "
    over = f"{BREAK}/ "

    def __init__(self, plan: Blueprint, exact: bool = False) -> None:
        super().__init__()
        self.plan = plan
        self._exact = exact
        self._variables = dict(zip(plan.numbers.state_symbols, plan.queues))
        for j in range(len(plan.queues)):
            self._variables[frontier_name(j)] = f"f{j + 1}"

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
        name: str = symbol.name
        return self._variables.get(name, name)

    def choose(self, per_visit: float, most: float = inf) -> None:
        """Unroll each program that costs less than the target's loop over tables would.

        That loop costs ``per_visit``. No program may cost more than ``most``.
        """
        programs = self.plan.programs(min(most, per_visit * len(self.plan.visits)))
        self.baked = programs.baked
        self.general = programs.general

    def arguments(self, values: Iterable[Basic]) -> str:
        """Expressions with commas between."""
        return f",{BREAK}".join(map(self, values))

    def _dispatch(self, statements: Iterable[object], indent: int) -> Iterator[str]:
        for statement in statements:
            write = getattr(self, f"_write_{type(statement).__name__}")
            yield from write(statement, indent)
