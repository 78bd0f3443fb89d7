"""Lay out Python's tuples and literals."""

import json
from collections.abc import Iterable, Sequence
from fractions import Fraction

from symedf.codegen.printer import BREAK, LAST_RESORT, WIDTH, filled, unbroken
from symedf.exact import show


def _with_commas(parts: Sequence[str], gap: str) -> str:
    """The inside of a tuple, where a lone item needs a comma after it."""
    if len(parts) == 1:
        return f"{parts[0]},"
    return f",{gap}".join(parts)


def _literal(item: object) -> str:
    """Text is code already. A tuple may break after its commas."""
    if not isinstance(item, tuple):
        return str(item)
    parts = [_literal(part) for part in item]
    return f"({_with_commas(parts, LAST_RESORT)})"


def bracketed(opening: str, items: Iterable[object], closing: str = ")", indent: int = 4) -> str:
    """A tuple or call: ``items`` between ``opening`` and ``closing``, set ``indent`` spaces in.

    It is filled over several lines if it is long.
    """
    pad = " " * indent
    parts = [_literal(item) for item in items]
    line = f"{pad}{opening}{unbroken(_with_commas(parts, BREAK))}{closing}"
    if len(line) <= WIDTH:
        return line
    inside = f",{BREAK}".join(parts) + ","
    return "\n".join([pad + opening, *filled(inside, indent + 4), pad + closing])


def unpack(names: Sequence[str], source: str, indent: int = 4) -> str:
    """``a, b = source`` for these ``names``, set ``indent`` spaces in."""
    line = f"{' ' * indent}{', '.join(names)} = {source}"
    if len(names) > 1 and len(line) <= WIDTH:
        return line
    return bracketed("(", names, f") = {source}", indent)


def strings(values: Sequence[str]) -> list[str]:
    """String literals, in ASCII so that no two names look alike."""
    return [json.dumps(v) if v.isascii() else ascii(v) for v in values]


def string_tuples(rows: Iterable[Sequence[str]]) -> list[str]:
    """Literals of tuples of strings."""
    return [f"({_with_commas(strings(row), ' ')})" for row in rows]


def exact_numbers(values: Sequence[Fraction]) -> list[str]:
    """``Fraction`` literals."""
    return [f"Fraction({v})" if v.denominator == 1 else f'Fraction("{show(v)}")' for v in values]


def masks(values: Iterable[int], bits: int) -> list[str]:
    """Literals of ``values``, masks of so many ``bits``, in binary while that can be read."""
    return [f"0b{value:0{bits}b}" if bits <= 16 else f"0x{value:X}" for value in values]
