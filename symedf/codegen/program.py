"""The intermediate form of an unrolled evaluator.

Given the lead time u_k with which each class arrives, a station's frontier is

    F = max over non-empty sets A of (sum_A a_k u_k - Q) / sum_A a_k.

Every such candidate is a lower bound on F, also when the u_k are themselves lower bounds. So a
program only ever raises its estimates, and needs no region search.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from sympy import Add, Expr, Rational, Symbol

Value = Fraction | str
"""A number that is baked in, or the name of a variable."""


class Operands(NamedTuple):
    """What a program is made from. By flow: its route, its deadline, its weight at each stop."""

    routes: Sequence[tuple[int, ...]]
    deadlines: Sequence[Value]
    weights: Sequence[Sequence[Value]]

    def weight(self, flow: int, station: int) -> Value:
        """The weight of a ``flow`` at a ``station`` on its route."""
        return self.weights[flow][self.routes[flow].index(station)]


class Part(NamedTuple):
    """Classes that arrive with one lead time, ``anchor``, and their weights."""

    anchor: Value
    weights: tuple[Value, ...]
    flows: tuple[int, ...]


Candidate = tuple[Part, ...]


def as_sympy(value: Value) -> Expr:
    """A variable or a number."""
    return Symbol(value) if isinstance(value, str) else Rational(value)


@lru_cache(maxsize=2**14)
def weight_of(parts: Candidate) -> Expr:
    """The total weight of some parts."""
    return Add(*(as_sympy(weight) for part in parts for weight in part.weights))


def flows_in(candidate: Candidate) -> list[int]:
    """The flows that a ``candidate`` takes to be queued."""
    return [flow for part in candidate for flow in part.flows]


def formula_of(candidate: Candidate, queue: Symbol) -> Expr:
    """The frontier if just the ``candidate`` makes up the ``queue``. SymPy folds baked numbers."""
    if len(candidate) == 1:
        return as_sympy(candidate[0].anchor) - queue / weight_of(candidate)
    work = Add(*(weight_of((part,)) * as_sympy(part.anchor) for part in candidate), -queue)
    return work / weight_of(candidate)


class Least(NamedTuple):
    """``target = min(first, second)``."""

    target: str
    first: Value
    second: Value


class Group(NamedTuple):
    """The candidates that take in one more anchor, ``guard``.

    Their best beats the estimate just when the guard exceeds it. A target may skip that test.
    """

    guard: Value | None
    candidates: tuple[Candidate, ...]


class Raise(NamedTuple):
    """``target`` is the largest of the candidates and of ``start``, if there is one."""

    target: str
    station: int
    start: str | None
    groups: tuple[Group, ...]

    def candidates(self) -> list[Candidate]:
        """Those of all its groups."""
        return [candidate for group in self.groups for candidate in group.candidates]


Step = Least | Raise


class Program(NamedTuple):
    """Steps from the queues ``q1, q2, ...`` to ``results``, the frontiers' variables."""

    steps: tuple[Step, ...]
    results: tuple[str, ...]


def cost(steps: Sequence[Step]) -> int:
    """Roughly how many operations some steps take."""
    total = 0
    for step in steps:
        if isinstance(step, Least):
            total += 1
            continue
        for candidate in step.candidates():
            variables = [part for part in candidate if isinstance(part.anchor, str)]
            total += 2 + len(variables)
    return total


def pruned(program: Program) -> Program:
    """The ``program`` without the steps whose values nothing reads."""
    live: set[Value | None] = set(program.results)
    kept = []
    for step in reversed(program.steps):
        if step.target not in live:
            continue
        kept.append(step)
        if isinstance(step, Least):
            live |= {step.first, step.second}
        else:
            live.add(step.start)
            for candidate in step.candidates():
                live.update(part.anchor for part in candidate)
    return Program(tuple(reversed(kept)), program.results)
