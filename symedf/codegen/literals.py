"""Lay out Python's tuples and literals."""

import json
from collections.abc import Iterable, Sequence
from fractions import Fraction

from symedf.codegen.printer import BREAK, LAST_RESORT, WIDTH, filled, unbroken
from symedf.exact import show


def _literal(item: object) -> str:
    """Text is code already. A tuple may break after its commas."""
    if not isinstance(item, tuple):
        return str(item)
    return f"({f',{LAST_RESORT}'.join(map(_literal, item))}{',' * (len(item) == 1)})"


def bracketed(opening: str, items: Iterable[object], closing: str = ")", indent: int = 4) -> str:
    """A tuple or call, filled over several lines if it is long."""
    pad, parts = " " * indent, list(map(_literal, items))
    inside = f",{BREAK}".join(parts)
    line = f"{pad}{opening}{unbroken(inside)}{',' * (len(parts) == 1)}{closing}"
    if len(line) <= WIDTH:
        return line
    return "\n".join([pad + opening, *filled(inside + ",", indent + 4), pad + closing])


def unpack(names: Sequence[str], source: str, indent: int = 4) -> str:
    """``a, b = source``."""
    line = f"{' ' * indent}{', '.join(names)} = {source}"
    return (
        line
        if len(names) > 1 and len(line) <= WIDTH
        else bracketed("(", names, f") = {source}", indent)
    )


def strings(values: Sequence[str]) -> list[str]:
    """String literals, in ASCII so that no two names look alike."""
    return [json.dumps(v) if v.isascii() else ascii(v) for v in values]


def string_tuples(rows: Iterable[Sequence[str]]) -> list[str]:
    """Literals of tuples of strings."""
    return [f"({', '.join(strings(row))}{',' * (len(row) == 1)})" for row in rows]


def exact_numbers(values: Sequence[Fraction]) -> list[str]:
    """``Fraction`` literals."""
    return [f"Fraction({v})" if v.denominator == 1 else f'Fraction("{show(v)}")' for v in values]


def masks(values: Iterable[int], bits: int) -> list[str]:
    """Literals of bit masks, in binary while that can be read."""
    return [f"0b{value:0{bits}b}" if bits <= 16 else f"0x{value:X}" for value in values]
