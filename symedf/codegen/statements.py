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
    formula_of,
)
from symedf.printing.nodes import relation

lesser, greater = map(Function, ("lesser", "greater"))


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
    """Branches save a scalar loop work, but would stop a batch loop vectorising."""
    for step in steps:
        if isinstance(step, Least):
            yield Assign(step.target, lesser(as_sympy(step.first), as_sympy(step.second)))
        else:
            yield comments.short(f"Station {plan.network.stations[step.station]}.")
            yield from (_guarded if branches else _straight)(plan, step)


def _assign(plan: Blueprint, step: Raise, candidate: Candidate, over: str | None) -> Assign:
    """Take a candidate, or the larger of it and the variable ``over``."""
    value = formula_of(candidate, Symbol(plan.queues[step.station]))
    value = greater(Symbol(over), value) if over else value
    comment = comments.queued(plan.numbers, (f for part in candidate for f in part.flows))
    return Assign(step.target, value, comment)


def _straight(plan: Blueprint, step: Raise) -> Iterator[Statement]:
    best = step.start
    for group in step.groups:
        for candidate in group.candidates:
            yield _assign(plan, step, candidate, best)
            best = step.target


def _guarded(plan: Blueprint, step: Raise) -> Iterator[Statement]:
    target = Symbol(step.target)
    if step.start is not None:
        yield Assign(step.target, Symbol(step.start))
    for guard, candidates in step.groups:
        if guard is None and step.start is not None:
            yield from (_assign(plan, step, candidate, step.target) for candidate in candidates)
            continue
        *others, fullest = candidates
        doubts = [relation(target, ">=", as_sympy(x)) for x in _doubts(fullest, others)]
        over = None if len(doubts) == len(others) == 1 else step.target
        rest: list[Statement] = [_assign(plan, step, candidate, over) for candidate in others]
        body = [_assign(plan, step, fullest, None), *([When(doubts, rest)] if doubts else rest)]
        yield from body if guard is None else [When([relation(target, "<", as_sympy(guard))], body)]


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
