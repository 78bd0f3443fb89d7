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


def formula_of(candidate: Candidate, queue: Symbol) -> Expr:
    """The frontier if just these classes are queued. SymPy folds baked numbers, exactly."""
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


Step = Least | Raise


class Program(NamedTuple):
    """Steps from the queues ``q1, q2, ...`` to ``results``, the frontiers' variables."""

    steps: tuple[Step, ...]
    results: tuple[str, ...]


def cost(steps: Sequence[Step]) -> int:
    """Roughly how many operations some steps take."""
    sizes = (
        2 + sum(isinstance(part.anchor, str) for part in candidate)
        for step in steps
        if isinstance(step, Raise)
        for group in step.groups
        for candidate in group.candidates
    )
    return sum(sizes) + sum(isinstance(step, Least) for step in steps)


def pruned(program: Program) -> Program:
    """The program without the steps whose values nothing reads."""
    live: set[Value | None] = set(program.results)
    kept = []
    for step in reversed(program.steps):
        if step.target in live:
            kept.append(step)
            if isinstance(step, Least):
                live |= {step.first, step.second}
            else:
                candidates = (c for group in step.groups for c in group.candidates)
                live |= {step.start, *(part.anchor for c in candidates for part in c)}
    return Program(tuple(reversed(kept)), program.results)
