"""Turn a program into single operations on rows of scratch memory, which are reused."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from sympy import Expr, Function, Symbol, Tuple, oo

from symedf.codegen.blueprint import Blueprint
from symedf.codegen.program import (
    Candidate,
    Least,
    Program,
    Raise,
    Repeat,
    Sort,
    Step,
    Value,
    as_sympy,
    weight_of,
)
from symedf.codegen.statements import Assign, Loop, Statement, solve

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
    pinned: set[Symbol] = field(default_factory=set)  # arrays that a loop needs on every pass
    known: dict[object, Symbol] = field(default_factory=dict)
    count: int = 0
    comment: str = ""

    def operand(self, value: Value) -> Expr:
        return self.arrays[value] if value in self.arrays else as_sympy(value)

    def emit(self, operation: Expr, into: Symbol | None = None) -> Symbol:
        if into is not None or operation not in self.known:
            self.count += 1
            self.known[operation] = Symbol(f"a{self.count}") if into is None else into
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
        if isinstance(step, Repeat):
            self._loop(step)
            return
        if isinstance(step, Least):
            first = self.operand(step.first)
            if step.first not in self.arrays:  # np.minimum is five times slower with a scalar
                first = self.emit(copy(first))
            self.arrays[step.target] = self.emit(minimum(first, self.operand(step.second)))
            return
        self.code.append(self.plan.station_comment(step.station))
        queue = Symbol(self.plan.queues[step.station])
        if isinstance(step, Sort):
            pairs = (Tuple(self.operand(part.anchor), weight_of((part,))) for part in step.parts)
            result = self.emit(solve(queue, *pairs))
        else:
            result = self._largest(step, queue)
        if step.target in self.arrays:  # a loop's estimate, which keeps its row
            self.emit(copy(result), into=self.arrays[step.target])
            self.known.clear()
        else:
            self.arrays[step.target] = result

    def _largest(self, step: Raise, queue: Symbol) -> Symbol:
        best = None if step.start is None else self.arrays[step.start]
        for group in step.groups:
            for candidate in group.candidates:
                self.comment = self.plan.candidate_comment(candidate)
                value = self.candidate(candidate, queue)
                best = value if best is None else self.emit(maximum(best, value))
        return best

    def _loop(self, step: Repeat) -> None:
        for name in step.estimates:
            self.known.clear()
            self.arrays[name] = self.emit(copy(-oo))
        self.known.clear()
        self.pinned |= set(self.arrays.values())
        outside, self.code = self.code, []
        for inner in step.steps:
            self.lower(inner)
        self.code = [*outside, Loop(len(step.estimates), self.code)]


def _assignments(statements: Sequence[Statement]) -> Iterator[Assign]:
    for statement in statements:
        if isinstance(statement, Loop):
            yield from _assignments(statement.body)
        elif isinstance(statement, Assign):
            yield statement


def kernel(plan: Blueprint, program: Program) -> Kernel:
    """Lower a program, and give each array a row for as long as it is needed."""
    row = {Symbol(name): Symbol(name) for name in plan.queues}
    lowering = _Lowering(plan, {queue.name: queue for queue in row})
    for step in program.steps:
        lowering.lower(step)
    results = [lowering.arrays[name] for name in program.results]
    kept = {*lowering.pinned, *results, *row}
    last_read = {x: each for each in _assignments(lowering.code) for x in each.value.free_symbols}
    rows, free = list(plan.queues), []

    def placed(statement: Statement) -> Statement:
        if isinstance(statement, Loop):
            return statement._replace(body=list(map(placed, statement.body)))
        if not isinstance(statement, Assign):
            return statement
        target, value, comment = statement
        for array in sorted((x for x in value.free_symbols - kept if x in row), key=str):
            free.extend([row[array]] * (last_read[array] is statement))
        if Symbol(target) not in row:
            if not free:
                rows.append(f"r{len(rows) - len(plan.queues) + 1}")
            row[Symbol(target)] = free.pop() if free else Symbol(rows[-1])
        return Assign(row[Symbol(target)].name, value.xreplace(row), comment)

    statements = list(map(placed, lowering.code))
    return Kernel(rows, statements, [row[result].name for result in results])
