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
    weight_of,
)
from symedf.codegen.statements import Assign, Statement

_SCRATCH_BYTES = 2 * 2**20

add, subtract, multiply, minimum, maximum, copy = map(
    Function, ("add", "subtract", "multiply", "minimum", "maximum", "copy")
)


class Kernel(NamedTuple):
    """Statements that turn the first of ``rows``, the state, into the rows named in ``results``."""

    rows: list[str]
    statements: list[Statement]
    results: list[str]

    @property
    def block(self) -> int:
        """How many states to take at once, to spread the cost of a call yet stay in cache."""
        return max(1024, min(32768, _SCRATCH_BYTES // 8 // len(self.rows) // 1024 * 1024))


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
        key = (queue, *((self.operand(part.anchor), part.flows) for part in candidate))
        if key in self.known:
            return self.known[key]

        def ease(n: int) -> tuple[bool, bool, int]:
            known = key[: n + 1] + key[n + 2 :] in self.known
            return known, candidate[n].anchor not in self.arrays, n

        n = max(range(len(candidate)), key=ease)
        rest, total = candidate[:n] + candidate[n + 1 :], weight_of(candidate)
        anchor, share = self.operand(candidate[n].anchor), weight_of((candidate[n],)) / total
        if not rest:
            result = self.emit(subtract(anchor, self.emit(multiply(queue, 1 / total))))
        else:
            kept = self.emit(multiply(self.candidate(rest, queue), weight_of(rest) / total))
            is_array = candidate[n].anchor in self.arrays
            result = self.emit(
                add(kept, self.emit(multiply(anchor, share)) if is_array else anchor * share)
            )
        self.known[key] = result
        return result

    def lower(self, step: Step) -> None:
        if isinstance(step, Least):
            first = self.operand(step.first)
            if step.first not in self.arrays:  # np.minimum is five times slower with a scalar
                first = self.emit(copy(first))
            self.arrays[step.target] = self.emit(minimum(first, self.operand(step.second)))
            return
        self.code.append(comments.short(f"Station {self.plan.network.stations[step.station]}."))
        best = None if step.start is None else self.arrays[step.start]
        for candidate in (c for group in step.groups for c in group.candidates):
            flows = (f for part in candidate for f in part.flows)
            self.comment = comments.queued(self.plan.numbers, flows)
            value = self.candidate(candidate, Symbol(self.plan.queues[step.station]))
            best = value if best is None else self.emit(maximum(best, value))
        self.arrays[step.target] = best


def kernel(plan: Blueprint, program: Program) -> Kernel:
    """Lower a program, and give each array a row for as long as it is needed."""
    row = {Symbol(name): Symbol(name) for name in plan.queues}
    lowering = _Lowering(plan, {queue.name: queue for queue in row})
    for step in program.steps:
        lowering.lower(step)
    results = [lowering.arrays[name] for name in program.results]
    kept = {*results, *row}
    assigned = [each for each in lowering.code if isinstance(each, Assign)]
    last_read = {array: each for each in assigned for array in each.value.free_symbols}
    rows, free = list(plan.queues), []

    def placed(statement: Statement) -> Statement:
        if not isinstance(statement, Assign):
            return statement
        target, value, comment = statement
        for array in sorted((x for x in value.free_symbols - kept if x in row), key=str):
            free.extend([row[array]] * (last_read[array] is statement))
        if not free:
            rows.append(f"r{len(rows) - len(plan.queues) + 1}")
        row[Symbol(target)] = free.pop() if free else Symbol(rows[-1])
        return Assign(row[Symbol(target)].name, value.xreplace(row), comment)

    statements = list(map(placed, lowering.code))
    return Kernel(rows, statements, [row[result].name for result in results])
