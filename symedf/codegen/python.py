"""Print a program, and a table's closed forms, as Python: scalar, or for NumPy."""

from collections.abc import Iterable, Iterator, Sequence

from sympy import Expr
from sympy.printing.pycode import PythonCodePrinter

from symedf.codegen import literals
from symedf.codegen.blueprint import Blueprint
from symedf.codegen.literals import bracketed, unpack
from symedf.codegen.printer import BREAK, WIDTH, Code, filled, unbroken
from symedf.codegen.program import Program, Sort
from symedf.codegen.statements import Assign, Loop, When, greater, lesser, lowered, solve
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

    def __init__(self, plan: Blueprint) -> None:
        super().__init__(plan)
        self.exact = Code(plan, exact=True)  # no float in it, so that Fractions stay exact
        self.sorts = plan.has(Sort)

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
        plan = self.plan
        split = self.only(plan.rates, plan.subclass_rates.values())
        rates = [rate if mark == "_" else "_" for rate, mark in zip(plan.rates, split)]
        return [*rates, *plan.subclass_rates, *plan.deadlines]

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
        feeds = enumerate(region._occupancy.feeds)
        comments = [self.plan.queued_comment(j, [flow for flow, _ in feed]) for j, feed in feeds]
        return "\n".join([*filled(where + '."""', 4), *(f"    # {text}" for text in comments)])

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
        elif value.func == solve:
            queue, *pairs = map(self, value.args)
            yield bracketed(f"{target} = _solve({queue}, [", pairs, "])", indent)
        else:
            yield self.assign(target, self(value), indent, comment)

    def _write_When(self, when: When, indent: int) -> Iterator[str]:
        yield f"{' ' * indent}if {' or '.join(map(self, when.conditions))}:"
        yield from self._dispatch(when.body, indent + 4)

    def _write_Loop(self, loop: Loop, indent: int) -> Iterator[str]:
        yield f"{' ' * indent}for _ in range({loop.passes}):  # each pass settles one more"
        yield from self._dispatch(loop.body, indent + 4)

    def _print_NegativeInfinity(self, value: Expr) -> str:
        return "-inf"


class NumPy(Python):
    """Each statement is one operation, into a row of scratch memory."""

    def kernel(self, program: Program) -> tuple[Kernel, str]:
        """A program's rows, and its lines."""
        result = kernel(self.plan, program)
        return result, "\n".join(self._dispatch(result.statements, 4))

    def _write_Assign(self, assign: Assign, indent: int) -> Iterator[str]:
        target, value, comment = assign
        if value.func == solve:
            yield from super()._write_Assign(assign._replace(target=f"{target}[:]"), indent)
        elif value.func == copy:
            yield self.assign(f"{target}[:]", self(value.args[0]), indent, comment)
        else:
            code = bracketed(
                f"np.{value.name}(", [*map(self, value.args), f"out={target}"], ")", indent
            )
            yield _commented(code, [code], indent, comment)
