"""Print a program, and a table's closed forms, as Python: scalar, or for NumPy."""

from collections.abc import Iterable, Iterator, Sequence

from sympy import Expr
from sympy.printing.pycode import PythonCodePrinter

from symedf.codegen import comments, literals
from symedf.codegen.blueprint import Blueprint
from symedf.codegen.literals import bracketed, unpack
from symedf.codegen.printer import BREAK, WIDTH, Code, filled, unbroken
from symedf.codegen.program import Program
from symedf.codegen.statements import Assign, When, greater, lesser, lowered
from symedf.codegen.vector import Kernel, copy, kernel
from symedf.errors import LimitError
from symedf.tables.region import Region


def _commented(line: str, long_form: Sequence[str], indent: int, comment: str) -> str:
    """One line if it fits, else the long form; the comment beside it if that fits, else above."""
    if comment and len(line) + len(comment) + 4 <= WIDTH:
        return f"{line}  # {comment}"
    lines = [line] if len(line) <= WIDTH else long_form
    return "\n".join([*[f"{' ' * indent}# {comment}"] * bool(comment), *lines])


class Python(Code, PythonCodePrinter):  # type: ignore[misc]
    """Comparisons beat calls of ``min`` and ``max`` several times over."""

    literals = literals
    cost_per_visit: float = 14  # of the loop over tables, in the operations of an unrolled program

    def __init__(self, plan: Blueprint) -> None:
        super().__init__(plan)
        self.exact = Code(plan, exact=True)  # no float in it, so that Fractions stay exact
        self.choose(self.cost_per_visit)

    def assign(self, target: str, code: str, indent: int = 4, comment: str = "") -> str:
        """``target = code``, in brackets over several lines if it is long."""
        pad = " " * indent
        long_form = [f"{pad}{target} = (", *filled(code, indent + 4), f"{pad})"]
        return _commented(f"{pad}{target} = {unbroken(code)}", long_form, indent, comment)

    def body(self, program: Program) -> str:
        """The lines of a program."""
        return "\n".join(self._dispatch(lowered(self.plan, program.steps, True), 4))

    def only(self, names: Iterable[str], readers: Iterable[Expr]) -> list[str]:
        """The names, with ``_`` for each that none of the formulas reads."""
        used = {symbol.name for formula in readers for symbol in formula.free_symbols}
        return [name if name in used else "_" for name in names]

    def parameters(self) -> list[str]:
        """The targets into which the general program unpacks its parameters."""
        numbers = self.plan.numbers
        read = {name for each in numbers.subclasses for name in each.weights}
        return [n if n in read or n in numbers.deadlines else "_" for n in numbers.places]

    def subclasses(self) -> list[tuple[object, ...]]:
        """Each one's route, and the places of its weights and of its deadline's two ends."""
        numbers = self.plan.numbers
        first = len(numbers.places) - len(numbers.deadlines)
        return [
            (s.route, tuple(map(numbers.places.get, s.weights)), first + s.low, first + s.high)
            for s in numbers.subclasses
        ]

    def regions(self) -> Iterator[tuple[str, str, str]]:
        """Each region's name, the head of its function, and the rest."""
        assert self.plan.table is not None
        try:
            self.plan.table._form(self.plan.form)
            yield from ((r.name, self._head(r), self._formulas(r)) for r in self.plan.table)
        except LimitError as error:
            error.cause += ", or --no-regions"
            raise

    def _head(self, region: Region) -> str:
        where = f'"""The frontiers where {self.arguments(region.inequalities)}'
        if region.conditions:
            where += f";{BREAK}it exists if {self.arguments(region.conditions)}"
        feeds = zip(self.plan.network.stations, region._occupancy.feeds)
        notes = (
            comments.queued(self.plan.numbers, dict(feed), f"Queued at {j}") for j, feed in feeds
        )
        return "\n".join([*filled(where + '."""', 4), *(f"    # {text}" for text in notes)])

    def _formulas(self, region: Region) -> str:
        plan, formulas = self.plan, region._formulas(self.plan.form)
        order = region._occupancy.top_down() if plan.form == "nested" else range(len(formulas))
        lines = [unpack(plan.queues, "q"), unpack(self.only(self.parameters(), formulas), "p")]
        lines += [self.assign(f"f{j + 1}", self.exact(formulas[j])) for j in order]
        return "\n".join([*lines, bracketed("return (", (f"f{j + 1}" for j in sorted(order)))])

    def _write_str(self, comment: str, indent: int) -> Iterator[str]:
        yield f"{' ' * indent}# {comment}"

    def _write_Assign(self, assign: Assign, indent: int) -> Iterator[str]:
        (target, value, comment), pad = assign, " " * indent
        if value.func == lesser:
            first, second = map(self, value.args)
            yield f"{pad}{target} = {first}\n{pad}if {second} < {first}:"
            yield f"{pad}    {target} = {second}"
        elif value.func == greater:
            code = f"t := {self(value.args[1])}"
            long_form = [f"{pad}if {target} < (", *filled(code, indent + 4), f"{pad}):"]
            yield _commented(f"{pad}if {target} < ({unbroken(code)}):", long_form, indent, comment)
            yield f"{pad}    {target} = t"
        else:
            yield self.assign(target, self(value), indent, comment)

    def _write_When(self, when: When, indent: int) -> Iterator[str]:
        yield f"{' ' * indent}if {' or '.join(map(self, when.conditions))}:"
        yield from self._dispatch(when.body, indent + 4)


class NumPy(Python):
    """Each statement is one operation, into a row of scratch memory."""

    cost_per_visit = 40
    native = False

    def station_order(self) -> tuple[int, ...]:
        """A member of Pi, so that the first pass already reaches every station."""
        return tuple(dict.fromkeys(j for route in self.plan.network.routes for j in route))

    def kernel(self, program: Program) -> tuple[Kernel, str]:
        """A program's rows, and its lines."""
        result = kernel(self.plan, program)
        return result, "\n".join(self._dispatch(result.statements, 4))

    def _write_Assign(self, assign: Assign, indent: int) -> Iterator[str]:
        target, value, comment = assign
        if value.func == copy:
            yield self.assign(f"{target}[:]", self(value.args[0]), indent, comment)
        else:
            code = bracketed(
                f"np.{value.name}(", [*map(self, value.args), f"out={target}"], ")", indent
            )
            yield _commented(code, [code], indent, comment)


class Wrapper(NumPy):
    """The NumPy module's reading of arrays, around the compiled C."""

    cost_per_visit = 0
    native = True
