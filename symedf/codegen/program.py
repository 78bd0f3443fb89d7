"""The intermediate form of an evaluator.

Given the lead time u_k with which each class arrives, a station's frontier is

    F = max over non-empty sets A of (sum_A a_k u_k - Q) / sum_A a_k.

Every such candidate is a lower bound on F, also when the u_k are themselves lower bounds. So a
program only ever raises its estimates, and needs no region search.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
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


class Sort(NamedTuple):
    """``target`` is the station's frontier, found by ordering many anchors at run time."""

    target: str
    station: int
    parts: tuple[Part, ...]


class Repeat(NamedTuple):
    """Set ``estimates`` to minus infinity, then run the steps once per estimate."""

    estimates: tuple[str, ...]
    steps: tuple[Step, ...]


Step = Least | Raise | Sort | Repeat


class Program(NamedTuple):
    """Steps from the queues ``q1, q2, ...`` to ``results``, the frontiers' variables."""

    steps: tuple[Step, ...]
    results: tuple[str, ...]


def flattened(steps: Sequence[Step]) -> Iterator[Least | Raise | Sort]:
    """The steps, with those of loops in their place."""
    for step in steps:
        if isinstance(step, Repeat):
            yield from flattened(step.steps)
        else:
            yield step


def cost(step: Step) -> int:
    """Roughly how many operations a step takes."""
    if isinstance(step, Repeat):
        return len(step.estimates) * sum(map(cost, step.steps))
    if isinstance(step, Raise):
        return 3 * sum(len(group.candidates) for group in step.groups)
    return 3 * len(step.parts) ** 2 if isinstance(step, Sort) else 1


def _reads(step: Step) -> set[Value | None]:
    if isinstance(step, Repeat):
        return set().union(*map(_reads, step.steps))
    if isinstance(step, Least):
        return {step.first, step.second}
    if isinstance(step, Sort):
        return {part.anchor for part in step.parts}
    return {step.start, *(p.anchor for group in step.groups for c in group.candidates for p in c)}


def pruned(program: Program) -> Program:
    """The program without the steps whose values nothing reads."""
    live: set[Value | None] = set(program.results)
    kept = []
    for step in reversed(program.steps):
        if isinstance(step, Repeat) or step.target in live:
            kept.append(step)
            live |= _reads(step)
    return Program(tuple(reversed(kept)), program.results)
