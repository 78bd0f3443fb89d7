"""Cut an unrolled program into stages, for a batch in C.

A stage raises one estimate, for many states side by side. A long program repeats a few shapes of
stage with other numbers, so each shape is compiled once, as a kernel, and tables say which rows of
memory and which coefficients each stage gives to its kernel.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from symedf.codegen.parameters import Parameters
from symedf.codegen.program import Candidate, Least, Program, Raise, Step, Value, cost


class Line(NamedTuple):
    """``target`` is the only one of ``operands``, or else the ``helper`` of the two."""

    target: str
    helper: str
    operands: tuple[str, ...]


class Kernel(NamedTuple):
    """C for one state. It reads the rows x1, x2, ... and c[], and gives the ``results``."""

    inputs: int
    coefficients: int
    lines: tuple[Line, ...]
    results: tuple[str, ...]


class Term(NamedTuple):
    """A ``flow``'s weight in a candidate, which goes to the coefficient in ``slot``.

    It is multiplied by the flow's ``deadline`` if the flow arrives with that.
    """

    flow: int
    weight: Value
    deadline: Value | None
    slot: int


class Mean(NamedTuple):
    """The ``size`` coefficients of a candidate at a ``station``.

    The first is one over the total weight. Each other is the sum of its terms, over that total.
    """

    station: int
    size: int
    terms: tuple[Term, ...]


class Stage(NamedTuple):
    """A kernel, the variables that it writes and reads, and what gives its coefficients.

    A number that is no ``Mean`` is a deadline.
    """

    kernel: Kernel
    cost: int
    outputs: tuple[str, ...]
    inputs: tuple[str, ...]
    numbers: tuple[Mean | Value, ...]


class _Writer:
    """Writes one stage under names of its own, so that stages of one shape come out equal."""

    def __init__(self, queues: Sequence[str], deadlines: frozenset[str]) -> None:
        self._queues = queues
        self._deadlines = deadlines
        self._names: dict[Value, str] = {}
        self._inputs: list[str] = []
        self._lines: list[Line] = []
        self._numbers: list[Mean | Value] = []
        self._coefficients = 0

    def stage(self, steps: Sequence[Step], wanted: set[Value]) -> Stage:
        """The stage of some ``steps``. Of their variables, only the ``wanted`` are stored."""
        for count, step in enumerate(steps, 1):
            if isinstance(step, Least):
                operands = (self._operand(step.first), self._operand(step.second))
                self._lines.append(Line(f"t{count}", "lesser", operands))
            else:
                self._raise(f"t{count}", step)
            self._names[step.target] = f"t{count}"
        outputs = tuple(step.target for step in steps if step.target in wanted)
        results = tuple(self._names[name] for name in outputs)
        kernel = Kernel(len(self._inputs), self._coefficients, tuple(self._lines), results)
        return Stage(kernel, cost(steps), outputs, tuple(self._inputs), tuple(self._numbers))

    def _is_deadline(self, value: Value) -> bool:
        return isinstance(value, Fraction) or value in self._deadlines

    def _operand(self, value: Value) -> str:
        if self._is_deadline(value):
            self._numbers.append(value)
            self._coefficients += 1
            return f"c[{self._coefficients - 1}]"
        if value not in self._names:
            self._inputs.append(str(value))
            self._names[value] = f"x{len(self._inputs)}[i]"
        return self._names[value]

    def _raise(self, target: str, step: Raise) -> None:
        best = None if step.start is None else self._operand(step.start)
        for candidate in step.candidates():
            formula = self._formula(step.station, candidate)
            if best is None:
                self._lines.append(Line(target, "", (formula,)))
            else:
                self._lines.append(Line(target, "greater", (formula, best)))
            best = target

    def _formula(self, station: int, candidate: Candidate) -> str:
        """A weighted mean of the anchors, less the queue over their weight."""
        first = self._coefficients
        queue = self._operand(self._queues[station])
        slots: dict[Value | None, int] = {}  # by anchor; the deadlines share one, under None
        terms = []
        for part in candidate:
            deadline = part.anchor if self._is_deadline(part.anchor) else None
            if deadline is None and len(candidate) == 1:
                slot = 0  # a lone anchor has the whole share, and needs no coefficient
            else:
                key = part.anchor if deadline is None else None
                slot = slots.setdefault(key, len(slots) + 1)
            for flow, weight in zip(part.flows, part.weights):
                terms.append(Term(flow, weight, deadline, slot))
        self._numbers.append(Mean(station, len(slots) + 1, tuple(terms)))
        self._coefficients += len(slots) + 1

        drop = f"c[{first}] * {queue}"
        if not slots:
            return f"{self._operand(candidate[0].anchor)} - {drop}"
        formula = f"c[{first + slots[None]}] - {drop}" if None in slots else f"-{drop}"
        for anchor, slot in slots.items():
            if anchor is not None:
                formula += f"\n+ c[{first + slot}] * {self._operand(anchor)}"
        return formula


def _runs(steps: Sequence[Step]) -> Iterator[list[Step]]:
    """Each step that raises an estimate, after the steps that form its anchors."""
    run: list[Step] = []
    for step in steps:
        run.append(step)
        if isinstance(step, Raise):
            yield run
            run = []


def _read_by(step: Step) -> list[Value]:
    if isinstance(step, Least):
        return [step.first, step.second]
    anchors = [part.anchor for candidate in step.candidates() for part in candidate]
    return anchors if step.start is None else [step.start, *anchors]


class Stages:
    """A ``program`` on ``numbers`` and the variables ``queues``, as stages on rows of memory.

    The state starts in the first of ``height`` rows, and the frontiers end in ``result_rows``.
    """

    def __init__(self, program: Program, numbers: Parameters, queues: Sequence[str]) -> None:
        self._deadlines = {name: flow for flow, name in enumerate(numbers.deadlines)}
        self._routes = [flow.route for flow in numbers.flows]
        deadlines = frozenset(numbers.deadlines)
        wanted: set[Value] = set(program.results)
        self.stages: list[Stage] = []
        for run in reversed(list(_runs(program.steps))):
            self.stages.append(_Writer(queues, deadlines).stage(run, wanted))
            wanted.update(value for step in run for value in _read_by(step))
        self.stages.reverse()
        self.cost = cost(program.steps)
        self.coefficients = sum(stage.kernel.coefficients for stage in self.stages)
        self._rows = self._allot_rows(queues, program.results)
        self.height = max(self._rows.values()) + 1
        self.result_rows = [self._rows[name] for name in program.results]

    def _allot_rows(self, queues: Sequence[str], results: Sequence[str]) -> dict[str, int]:
        """A row is used again once it is no longer read, but never by a stage that reads it."""
        last_reader = {name: stage for stage in self.stages for name in stage.inputs}
        kept = set(results)
        rows = {name: row for row, name in enumerate(queues)}
        height = len(rows)
        free: list[int] = []
        for stage in self.stages:
            for name in stage.outputs:
                if not free:
                    free.append(height)
                    height += 1
                rows[name] = free.pop()
            for name in stage.inputs:
                if last_reader[name] is stage and name not in kept:
                    free.append(rows[name])
        return rows

    def table(self, kernels: Sequence[Kernel]) -> list[int]:
        """Each stage's place among the ``kernels``, then the rows that it writes and reads."""
        places = {kernel: place for place, kernel in enumerate(kernels)}
        entries = []
        for stage in self.stages:
            entries.append(places[stage.kernel])
            entries += [self._rows[name] for name in (*stage.outputs, *stage.inputs)]
        return entries

    def _numbers(self) -> Iterator[Mean | Value]:
        for stage in self.stages:
            yield from stage.numbers

    def own_coefficients(self) -> list[Fraction]:
        """The coefficients of a program whose numbers are baked in."""
        coefficients = []
        for number in self._numbers():
            if not isinstance(number, Mean):
                coefficients.append(Fraction(number))
                continue
            total = sum(Fraction(term.weight) for term in number.terms)
            sums = [Fraction(0)] * number.size
            for term in number.terms:
                factor = Fraction(1 if term.deadline is None else term.deadline)
                sums[term.slot] += Fraction(term.weight) * factor
            sums[0] = Fraction(1)
            coefficients += [value / total for value in sums]
        return coefficients

    def recipe(self, first_stops: Sequence[int]) -> list[int]:
        """How numbers given at run time make the coefficients, as stages.c.j2 reads it.

        A flow's weights lie side by side from its place in ``first_stops``.
        """
        entries = []
        for number in self._numbers():
            if not isinstance(number, Mean):
                entries += [0, self._deadlines[str(number)]]
                continue
            entries += [len(number.terms), number.size]
            for term in number.terms:
                stop = first_stops[term.flow] + self._routes[term.flow].index(number.station)
                flow = len(self._routes) if term.deadline is None else term.flow
                entries += [term.slot, stop, flow]
        return entries
