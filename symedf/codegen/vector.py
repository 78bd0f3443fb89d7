"""Turn a program into single operations on rows of scratch memory, which are reused."""

from dataclasses import dataclass, field
from typing import NamedTuple

from sympy import Expr, Function, Symbol

from symedf.codegen import comments
from symedf.codegen.blueprint import Blueprint
from symedf.codegen.program import (
    Candidate,
    Least,
    Program,
    Step,
    Value,
    as_sympy,
    flows_in,
    weight_of,
)
from symedf.codegen.statements import Assign, Statement

_SCRATCH_BYTES = 2 * 2**20

add = Function("add")
subtract = Function("subtract")
multiply = Function("multiply")
minimum = Function("minimum")
maximum = Function("maximum")
copy = Function("copy")


class ArrayKernel(NamedTuple):
    """Statements that turn the first of ``rows``, the state, into the rows named in ``results``."""

    rows: list[str]
    statements: list[Statement]
    results: list[str]

    @property
    def block(self) -> int:
        """How many states to take at once, to spread the cost of a call yet stay in cache."""
        fitting = _SCRATCH_BYTES // 8 // len(self.rows)
        rounded = fitting - fitting % 1024
        return max(1024, min(32768, rounded))


@dataclass
class _Lowering:
    """Breaks steps into single operations, computing each distinct one once."""

    plan: Blueprint
    arrays: dict[Value, Symbol]
    code: list[Statement] = field(default_factory=list)
    known: dict[object, Symbol] = field(default_factory=dict)
    comment: str = ""

    def operand(self, value: Value) -> Expr:
        return self.arrays[value] if value in self.arrays else as_sympy(value)

    def emit(self, operation: Expr) -> Symbol:
        if operation not in self.known:
            self.known[operation] = Symbol(f"a{len(self.code)}")
            self.code.append(Assign(self.known[operation].name, operation, self.comment))
            self.comment = ""
        return self.known[operation]

    def candidate(self, candidate: Candidate, queue: Symbol) -> Symbol:
        """A candidate is a weighted mean of a smaller one and of the anchor that it adds."""
        terms = tuple((self.operand(part.anchor), part.flows) for part in candidate)
        key = (queue, terms)
        if key in self.known:
            return self.known[key]

        def ease(n: int) -> tuple[bool, bool, int]:
            """It is best to add a part if the rest is known, and next if its anchor is a scalar."""
            rest_is_known = (queue, terms[:n] + terms[n + 1 :]) in self.known
            return rest_is_known, candidate[n].anchor not in self.arrays, n

        n = max(range(len(candidate)), key=ease)
        added = candidate[n]
        rest = candidate[:n] + candidate[n + 1 :]
        total = weight_of(candidate)
        anchor = self.operand(added.anchor)
        if not rest:
            drop = self.emit(multiply(queue, 1 / total))
            result = self.emit(subtract(anchor, drop))
        else:
            kept = self.emit(multiply(self.candidate(rest, queue), weight_of(rest) / total))
            share = weight_of((added,)) / total
            is_array = added.anchor in self.arrays
            gained = self.emit(multiply(anchor, share)) if is_array else anchor * share
            result = self.emit(add(kept, gained))
        self.known[key] = result
        return result

    def lower(self, step: Step) -> None:
        if isinstance(step, Least):
            first = self.operand(step.first)
            if step.first not in self.arrays:  # np.minimum is five times slower with a scalar
                first = self.emit(copy(first))
            self.arrays[step.target] = self.emit(minimum(first, self.operand(step.second)))
            return
        self.code.append(comments.station(self.plan.numbers, step.station))
        best = None if step.start is None else self.arrays[step.start]
        for candidate in step.candidates():
            self.comment = comments.queued(self.plan.numbers, flows_in(candidate))
            value = self.candidate(candidate, Symbol(self.plan.queues[step.station]))
            best = value if best is None else self.emit(maximum(best, value))
        self.arrays[step.target] = best


def kernel(plan: Blueprint, program: Program) -> ArrayKernel:
    """Lower a ``program`` of the ``plan``, and give each array a row while it is needed."""
    row_of = {Symbol(name): Symbol(name) for name in plan.queues}
    lowering = _Lowering(plan, {queue.name: queue for queue in row_of})
    for step in program.steps:
        lowering.lower(step)
    results = [lowering.arrays[name] for name in program.results]
    kept = {*results, *row_of}  # their rows are never reused
    last_reader = {}
    for statement in lowering.code:
        if isinstance(statement, Assign):
            for array in statement.value.free_symbols:
                last_reader[array] = statement

    rows = list(plan.queues)
    free: list[Symbol] = []
    statements: list[Statement] = []
    for statement in lowering.code:
        if not isinstance(statement, Assign):
            statements.append(statement)
            continue
        for array in sorted(statement.value.free_symbols - kept, key=str):
            if array in row_of and last_reader[array] is statement:
                free.append(row_of[array])
        if not free:
            rows.append(f"r{len(rows) - len(plan.queues) + 1}")
            free.append(Symbol(rows[-1]))
        row = free.pop()
        row_of[Symbol(statement.target)] = row
        statements.append(Assign(row.name, statement.value.xreplace(row_of), statement.comment))
    return ArrayKernel(rows, statements, [row_of[result].name for result in results])
