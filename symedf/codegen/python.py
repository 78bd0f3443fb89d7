"""Print a program, and a table's closed forms, as Python: scalar, or for NumPy."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from sympy import Expr
from sympy.printing.pycode import PythonCodePrinter

from symedf.codegen import comments, literals
from symedf.codegen.blueprint import Blueprint
from symedf.codegen.curved_regions import CurvedFormulas
from symedf.codegen.literals import bracketed, unpack
from symedf.codegen.printer import BREAK, WIDTH, Code, filled, unbroken
from symedf.codegen.program import Program
from symedf.codegen.statements import Assign, When, greater, lesser, lowered
from symedf.codegen.vector import ArrayKernel, copy, kernel
from symedf.errors import LimitError, choose
from symedf.tables.internal import form_of, formulas_of, occupancy_of
from symedf.tables.pieces import queued_pieces
from symedf.tables.region import Region
from symedf.tables.table import FORMS


class RegionFunction(NamedTuple):
    """A region's name, its function's docstring and comments, and the lines of its formulas."""

    name: str
    head: str
    formulas: str


def _commented(line: str, long_form: Sequence[str], indent: int, comment: str) -> str:
    """One line if it fits, else the long form; the comment beside it if that fits, else above."""
    if comment and len(line) + len(comment) + 4 <= WIDTH:
        return f"{line}  # {comment}"
    lines = [line] if len(line) <= WIDTH else long_form
    if comment:
        lines = [f"{' ' * indent}# {comment}", *lines]
    return "\n".join(lines)


class Python(Code, PythonCodePrinter):  # type: ignore[misc]
    """Comparisons beat calls of ``min`` and ``max`` several times over."""

    literals = literals
    cost_per_visit: float = 14  # of the loop over tables, in the operations of an unrolled program

    def __init__(self, plan: Blueprint) -> None:
        super().__init__(plan)
        self.exact = Code(plan, exact=True)  # no float in it, so that Fractions stay exact
        self.choose(self.cost_per_visit)
        self._flow_at = {(flow.low, flow.high): n for n, flow in enumerate(plan.numbers.flows)}

    def assign(self, target: str, code: str, indent: int = 4, comment: str = "") -> str:
        """``target = code`` and its ``comment``, set ``indent`` spaces in, and broken if long."""
        pad = " " * indent
        long_form = [f"{pad}{target} = (", *filled(code, indent + 4), f"{pad})"]
        return _commented(f"{pad}{target} = {unbroken(code)}", long_form, indent, comment)

    def body(self, program: Program) -> str:
        """The lines of a program."""
        statements = lowered(self.plan, program.steps, branches=True)
        return "\n".join(self._dispatch(statements, 4))

    def only(self, names: Iterable[str], readers: Iterable[Expr]) -> list[str]:
        """The ``names``, with ``_`` for each that none of the formulas in ``readers`` reads."""
        used = {symbol.name for formula in readers for symbol in formula.free_symbols}
        return [name if name in used else "_" for name in names]

    def parameters(self) -> list[str]:
        """The targets into which the general program unpacks its parameters."""
        numbers = self.plan.numbers
        read = {name for flow in numbers.flows for name in flow.weights}
        read.update(numbers.deadlines)
        return [name if name in read else "_" for name in numbers.places]

    def flow_rows(self) -> list[tuple[object, ...]]:
        """Each flow's route, and the places of its weights and of its deadline's two ends."""
        numbers = self.plan.numbers
        first_deadline = len(numbers.places) - len(numbers.deadlines)
        rows: list[tuple[object, ...]] = []
        for flow in numbers.flows:
            weights = tuple(numbers.places[name] for name in flow.weights)
            rows.append(
                (flow.route, weights, first_deadline + flow.low, first_deadline + flow.high)
            )
        return rows

    subclasses = flow_rows  # users' templates may call it by this name

    def regions(self) -> Iterator[RegionFunction]:
        """A function for each region. Raises ``LimitError`` if the closed forms are too many."""
        assert self.plan.table is not None
        write: Callable[[Region], str]
        try:
            if self.plan.numbers.curved:
                choose(self.plan.form, FORMS, "form")
                write = partial(self._curved_formulas, CurvedFormulas(self.plan.numbers))
            else:
                form_of(self.plan.table, self.plan.form)
                write = self._formulas
            for region in self.plan.table:
                yield RegionFunction(region.name, self._head(region), write(region))
        except LimitError as error:
            error.cause += ", or --no-regions"
            raise

    def _head(self, region: Region) -> str:
        where = f"The frontiers where {self.arguments(region.inequalities)}"
        if region.conditions:
            where += f";{BREAK}it exists if {self.arguments(region.conditions)}"
        lines = filled(f'"""{where}."""', 4)
        occupancy = occupancy_of(region)
        for station, feed in zip(self.plan.network.stations, occupancy.feeds):
            flows = [self._flow_at[piece.ends] for piece in queued_pieces(occupancy.graph, feed)]
            note = comments.queued(self.plan.numbers, flows, f"Queued at {station}")
            lines.append(f"    # {note}")
        return "\n".join(lines)

    def _formulas(self, region: Region) -> str:
        plan = self.plan
        formulas = formulas_of(region, plan.form)
        stations = range(len(formulas))
        order = occupancy_of(region).top_down() if plan.form == "nested" else stations
        lines = [unpack(plan.queues, "q"), unpack(self.only(self.parameters(), formulas), "p")]
        for j in order:
            lines.append(self.assign(f"f{j + 1}", self.exact(formulas[j])))
        lines.append(bracketed("return (", [f"f{j + 1}" for j in stations]))
        return "\n".join(lines)

    def _curved_formulas(self, writer: CurvedFormulas, region: Region) -> str:
        statements = list(writer.lines(occupancy_of(region)))
        read = {word for line in statements for word in re.findall(r"\w+", line.code)}
        parameters = [name if name in read else "_" for name in self.plan.numbers.places]
        lines = [unpack(self.plan.queues, "q"), unpack(parameters, "p")]
        lines += [self.assign(line.target, line.code) for line in statements]
        results = [f"f{j + 1}" for j in range(len(self.plan.queues))]
        return "\n".join([*lines, bracketed("return (", results)])

    def _write_str(self, comment: str, indent: int) -> Iterator[str]:
        yield f"{' ' * indent}# {comment}"

    def _write_Assign(self, assign: Assign, indent: int) -> Iterator[str]:
        target = assign.target
        value = assign.value
        pad = " " * indent
        if value.func == lesser:
            first, second = map(self, value.args)
            yield f"{pad}{target} = {first}"
            yield f"{pad}if {second} < {first}:"
            yield f"{pad}    {target} = {second}"
        elif value.func == greater:
            code = f"t := {self(value.args[1])}"
            long_form = [f"{pad}if {target} < (", *filled(code, indent + 4), f"{pad}):"]
            line = f"{pad}if {target} < ({unbroken(code)}):"
            yield _commented(line, long_form, indent, assign.comment)
            yield f"{pad}    {target} = t"
        else:
            yield self.assign(target, self(value), indent, assign.comment)

    def _write_When(self, when: When, indent: int) -> Iterator[str]:
        yield f"{' ' * indent}if {' or '.join(map(self, when.conditions))}:"
        yield from self._dispatch(when.body, indent + 4)


class NumPy(Python):
    """Each statement is one operation, into a row of scratch memory."""

    cost_per_visit = 40
    native = False

    @property
    def block(self) -> int:
        """How many states the passes take at once."""
        return max(256, min(4096, 2**22 // len(self.plan.visits)))

    def station_order(self) -> tuple[int, ...]:
        """A member of Pi, so that the first pass already reaches every station."""
        return tuple(dict.fromkeys(j for route in self.plan.network.routes for j in route))

    def kernel(self, program: Program) -> tuple[ArrayKernel, str]:
        """A program's rows, and its lines."""
        result = kernel(self.plan, program)
        return result, "\n".join(self._dispatch(result.statements, 4))

    def _write_Assign(self, assign: Assign, indent: int) -> Iterator[str]:
        operands = [self(operand) for operand in assign.value.args]
        if assign.value.func == copy:
            yield self.assign(f"{assign.target}[:]", operands[0], indent, assign.comment)
        else:
            operands.append(f"out={assign.target}")
            code = bracketed(f"np.{assign.value.name}(", operands, ")", indent)
            yield _commented(code, [code], indent, assign.comment)


class Wrapper(NumPy):
    """The NumPy module's reading of arrays, around the compiled C."""

    cost_per_visit = 0
    native = True

    @property
    def block(self) -> int:
        """How many states a thread takes at once: enough that a call to C costs little."""
        return 2048 * max(1, 512 // len(self.plan.visits))
