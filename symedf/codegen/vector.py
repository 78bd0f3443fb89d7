"""Print a program as NumPy operations on rows of scratch memory, which are reused."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from symedf.codegen import infix
from symedf.codegen.infix import literal
from symedf.codegen.model import Model
from symedf.codegen.program import Candidate, Least, Part, Program, Raise, Repeat, Sort, Step, Value
from symedf.codegen.python import bracketed, commented

_SCRATCH_BYTES = 2 * 2**20

Operand = int | str
"""A numbered array, or the code of a scalar."""


class _Operation(NamedTuple):
    function: str
    operands: tuple[Operand, ...]
    result: int
    indent: int
    comment: str


class Kernel(NamedTuple):
    """Lines that turn the first ``stations`` of ``rows`` into the rows named in ``results``."""

    rows: list[str]
    lines: list[str]
    results: list[str]

    @property
    def block(self) -> int:
        """How many states to take at once, to spread the cost of a call yet stay in cache."""
        return max(1024, min(32768, _SCRATCH_BYTES // 8 // len(self.rows) // 1024 * 1024))


@dataclass
class _Lowering:
    """Breaks steps into single operations, computing each distinct one once."""

    model: Model
    arrays: dict[str, int]
    code: list[_Operation | str] = field(default_factory=list)
    pinned: set[int] = field(default_factory=set)  # arrays that a loop needs on every pass
    known: dict[tuple[str, tuple[Operand, ...]], int] = field(default_factory=dict)
    indent: int = 4
    comment: str = ""

    def operand(self, value: Value) -> Operand:
        return self.arrays.get(value, value) if isinstance(value, str) else literal(value)

    def emit(self, function: str, *operands: Operand, into: int | None = None) -> int:
        if into is None and (function, operands) in self.known:
            return self.known[function, operands]
        result = len(self.model.queues) + len(self.code) if into is None else into
        self.known[function, operands] = result
        self.code.append(_Operation(function, operands, result, self.indent, self.comment))
        self.comment = ""
        return result

    def candidate(self, candidate: Candidate, queue: int) -> int:
        """A candidate is a weighted mean of a smaller one and of the anchor that it adds."""
        keys: tuple[Operand, ...] = (queue, *map(self._key, candidate))
        key = ("candidate", keys)
        if key in self.known:
            return self.known[key]
        if len(candidate) == 1:
            depth = self.emit("multiply", queue, _ratio(None, candidate))
            result = self.emit("subtract", self.operand(candidate[0].anchor), depth)
        else:

            def ease(n: int) -> tuple[bool, bool, int]:
                known = ("candidate", keys[: n + 1] + keys[n + 2 :]) in self.known
                return known, candidate[n].anchor not in self.arrays, n

            n = max(range(len(candidate)), key=ease)
            rest, added = candidate[:n] + candidate[n + 1 :], candidate[n]
            kept = self.emit("multiply", self.candidate(rest, queue), _ratio(rest, candidate))
            share: Operand
            if added.anchor in self.arrays:
                share = self.emit(
                    "multiply", self.operand(added.anchor), _ratio((added,), candidate)
                )
            else:
                share = _ratio((added,), candidate, added.anchor)
            result = self.emit("add", kept, share)
        self.known[key] = result
        return result

    def _key(self, part: Part) -> str:
        return f"{self.operand(part.anchor)} {part.flows}"

    def lower(self, step: Step) -> None:
        if isinstance(step, Repeat):
            self._loop(step)
            return
        if isinstance(step, Least):
            first = self.operand(step.first)
            if isinstance(first, str):  # np.minimum is five times slower with a scalar
                first = self.emit("copy", first)
            self.arrays[step.target] = self.emit("minimum", first, self.operand(step.second))
            return
        self.code.append(f"{' ' * self.indent}# {self.model.station_comment(step.station)}")
        if isinstance(step, Sort):
            pairs = (x for p in step.parts for x in (self.operand(p.anchor), infix.weight([p])))
            result = self.emit("_solve", step.station, *pairs)
        else:
            result = self._largest(step)
        if step.target in self.arrays:  # a loop's estimate, which keeps its row
            self.emit("copy", result, into=self.arrays[step.target])
            self.known.clear()
        else:
            self.arrays[step.target] = result

    def _largest(self, step: Raise) -> int:
        best = None if step.start is None else self.arrays[step.start]
        for group in step.groups:
            for candidate in group.candidates:
                self.comment = self.model.candidate_comment(candidate)
                value = self.candidate(candidate, step.station)
                best = value if best is None else self.emit("maximum", best, value)
        assert best is not None
        return best

    def _loop(self, step: Repeat) -> None:
        for name in step.estimates:
            self.known.clear()
            self.arrays[name] = self.emit("copy", "-np.inf")
        self.known.clear()
        self.pinned |= set(self.arrays.values())
        self.code.append(
            f"    for _ in range({len(step.estimates)}):  # each pass settles one more"
        )
        self.indent += 4
        for inner in step.steps:
            self.lower(inner)
        self.indent -= 4


def _ratio(top: Candidate | None, bottom: Candidate, times: Value = Fraction(1)) -> str:
    """The scalar ``times * weight(top) / weight(bottom)``; no top stands for one."""
    if whole := infix.fold(bottom):
        part = infix.fold(top) if top else None
        assert isinstance(times, Fraction)
        return literal(times * (part.total if part else 1) / whole.total)
    code = f"{infix.weight(top) if top else 1} / {infix.weight(bottom)}"
    return f"{code} * {times}" if isinstance(times, str) else code


def kernel(model: Model, program: Program) -> Kernel:
    """Lower a program, and give each array a row for as long as it is needed."""
    lowering = _Lowering(model, {name: j for j, name in enumerate(model.queues)})
    for step in program.steps:
        lowering.lower(step)
    results = [lowering.arrays[name] for name in program.results]
    kept = lowering.pinned | set(results) | set(range(len(model.queues)))
    last_read = {
        operand: n
        for n, operation in enumerate(lowering.code)
        if not isinstance(operation, str)
        for operand in operation.operands
    }
    row = dict(enumerate(model.queues))
    rows = list(model.queues)
    free: list[str] = []
    lines = []
    for n, operation in enumerate(lowering.code):
        if isinstance(operation, str):
            lines.append(operation)
            continue
        arrays = dict.fromkeys(x for x in operation.operands if isinstance(x, int))
        free += [row[x] for x in arrays if last_read[x] == n and x not in kept]
        if operation.result not in row:
            if not free:
                rows.append(f"r{len(rows) - len(model.queues) + 1}")
            row[operation.result] = free.pop() if free else rows[-1]
        arguments = [row[x] if isinstance(x, int) else x for x in operation.operands]
        lines.append(_call(operation, arguments, row[operation.result]))
    return Kernel(rows, lines, [row[result] for result in results])


def _call(operation: _Operation, arguments: Sequence[str], out: str) -> str:
    function, _, _, indent, comment = operation
    if function == "_solve":
        pairs = [f"({u}, {a})" for u, a in zip(arguments[1::2], arguments[2::2])]
        code = bracketed(f"{out}[:] = _solve({arguments[0]}, [", pairs, "])", indent)
    elif function == "copy":
        code = f"{' ' * indent}{out}[:] = {arguments[0]}"
    else:
        code = bracketed(f"np.{function}(", [*arguments, f"out={out}"], ")", indent)
    return commented(code, [code], indent, comment)
