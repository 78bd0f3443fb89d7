"""Turn a program into statements on SymPy expressions, with branches or with none."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from sympy import Basic, Expr, Function, Symbol

from symedf.codegen import comments
from symedf.codegen.blueprint import Blueprint
from symedf.codegen.program import (
    Candidate,
    Least,
    Raise,
    Step,
    Value,
    as_sympy,
    flows_in,
    formula_of,
)
from symedf.printing.nodes import relation

lesser = Function("lesser")
greater = Function("greater")


class Assign(NamedTuple):
    """``target = value``."""

    target: str
    value: Expr
    comment: str = ""


class When(NamedTuple):
    """Run the body if any of the conditions holds."""

    conditions: Sequence[Basic]
    body: Sequence[Statement]


Statement = Assign | When | str  # text is a comment


def lowered(plan: Blueprint, steps: Sequence[Step], branches: bool) -> Iterator[Statement]:
    """The statements for some ``steps`` of a program of the ``plan``.

    ``branches`` save a scalar loop work, but would stop a batch loop vectorising.
    """
    for step in steps:
        if isinstance(step, Least):
            yield Assign(step.target, lesser(as_sympy(step.first), as_sympy(step.second)))
            continue
        yield comments.station(plan.numbers, step.station)
        if branches:
            yield from _guarded(plan, step)
        else:
            yield from _straight(plan, step)


def _assign(plan: Blueprint, step: Raise, candidate: Candidate, over: str | None) -> Assign:
    """Take a candidate, or the larger of it and the variable ``over``."""
    value = formula_of(candidate, Symbol(plan.queues[step.station]))
    if over is not None:
        value = greater(Symbol(over), value)
    return Assign(step.target, value, comments.queued(plan.numbers, flows_in(candidate)))


def _straight(plan: Blueprint, step: Raise) -> Iterator[Statement]:
    best = step.start
    for candidate in step.candidates():
        yield _assign(plan, step, candidate, best)
        best = step.target


def _guarded(plan: Blueprint, step: Raise) -> Iterator[Statement]:
    if step.start is not None:
        yield Assign(step.target, Symbol(step.start))
    for group in step.groups:
        if group.guard is not None:
            beats_estimate = relation(Symbol(step.target), "<", as_sympy(group.guard))
            yield When([beats_estimate], _best_of(plan, step, group.candidates))
        elif step.start is None:
            yield from _best_of(plan, step, group.candidates)
        else:
            for candidate in group.candidates:
                yield _assign(plan, step, candidate, step.target)


def _best_of(plan: Blueprint, step: Raise, candidates: Sequence[Candidate]) -> list[Statement]:
    """Take the fullest candidate, and try the others only where it may not be the best."""
    fullest = candidates[-1]
    others = candidates[:-1]
    doubts = [relation(Symbol(step.target), ">=", as_sympy(x)) for x in _doubts(fullest, others)]
    is_decisive = len(doubts) == 1 and len(others) == 1  # then the other wins if the doubt holds
    over = None if is_decisive else step.target
    first = _assign(plan, step, fullest, None)
    rest = [_assign(plan, step, candidate, over) for candidate in others]
    if doubts:
        return [first, When(doubts, rest)]
    return [first, *rest]


def _doubts(fullest: Candidate, others: Sequence[Candidate]) -> list[Value]:
    """A candidate beats all those within it, unless it reaches an anchor that one leaves out.

    Equality counts: an anchor that overflows is minus infinity, and so then is the candidate.
    """
    if not all(part in fullest for other in others for part in other):
        return []
    left_out = [p.anchor for p in fullest if not all(p in other for other in others)]
    constants = sorted(x for x in left_out if isinstance(x, Fraction))
    doubts: list[Value] = [*constants[:1], *(x for x in left_out if isinstance(x, str))]
    return doubts if len(doubts) <= 2 else []
