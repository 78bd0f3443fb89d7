"""Candidates as arithmetic, in the syntax that Python and C share."""

import re
import textwrap
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from symedf.codegen.program import Candidate, Part, Value
from symedf.exact import to_float

WIDTH = 88


class Folded(NamedTuple):
    """A candidate with baked weights: ``(constant + sum(weight * variable) - q) / total``."""

    constant: Fraction
    terms: Sequence[tuple[Fraction, str]]
    total: Fraction


def baked_weight(part: Part) -> Fraction | None:
    """A part's weight, if it is a number."""
    numbers = [weight for weight in part.weights if isinstance(weight, Fraction)]
    return sum(numbers, Fraction(0)) if numbers else None


def fold(candidate: Candidate) -> Folded | None:
    """Do the arithmetic that does not depend on the state, exactly."""
    constant = total = Fraction(0)
    terms = []
    for part in candidate:
        if (weight := baked_weight(part)) is None:
            return None
        total += weight
        if isinstance(part.anchor, str):
            terms.append((weight, part.anchor))
        else:
            constant += weight * part.anchor
    return Folded(constant, terms, total)


def literal(value: Value) -> str:
    """A variable, or the nearest double."""
    return value if isinstance(value, str) else repr(to_float(value))


def weight(parts: Iterable[Part]) -> str:
    """The total weight of some parts, bracketed if it is a sum."""
    parts = list(parts)
    if (folded := fold(tuple(parts))) is not None:
        return literal(folded.total)
    names = [literal(weight) for part in parts for weight in part.weights]
    return names[0] if len(names) == 1 else f"({' + '.join(names)})"


def expression(candidate: Candidate, queue: str) -> str:
    """The frontier if just these classes are queued."""
    if (folded := fold(candidate)) is not None:
        constant, terms, total = folded
        pieces = [literal(constant / total)] if constant or not terms else []
        pieces += [name if a == total else f"{literal(a / total)} * {name}" for a, name in terms]
        return f"{' + '.join(pieces)} - {literal(1 / total)} * {queue}"
    if len(candidate) == 1:
        return f"{candidate[0].anchor} - {queue} / {weight(candidate)}"
    work = " + ".join(f"{weight([part])} * {part.anchor}" for part in candidate)
    return f"({work} - {queue}) / {weight(candidate)}"


def wrapped(code: str, indent: int, hang: int = 0) -> list[str]:
    """Break code into lines, before a sign or after a comma. A NUL is a space that holds."""
    if indent + len(code) <= WIDTH:
        return [" " * indent + code.replace("\0", " ")]
    glued = re.sub(r"(?<=[-+*/]) | (?=\*)", "\0", code)
    lines = textwrap.wrap(
        glued,
        WIDTH,
        initial_indent=" " * indent,
        subsequent_indent=" " * (indent + hang),
        break_long_words=False,
        break_on_hyphens=False,
    )
    return [line.replace("\0", " ") for line in lines]
