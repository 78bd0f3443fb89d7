"""A table of any document, before it is laid out. This module is light: it imports no SymPy."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

if TYPE_CHECKING:
    from sympy import Basic, Rel


class Numbered(NamedTuple):
    """A displayed relation. Text cites it by its number, and LaTeX by its label.

    ``aliases`` are the labels of equal relations, which are not displayed.
    """

    number: int
    label: str
    relation: Rel
    aliases: tuple[str, ...] = ()


class Part(NamedTuple):
    """Those customers of a class whose deadline is the ``least`` or more.

    If it ``is_open``, they start at the frontier, between that knot and the next one up.
    """

    name: str
    least: Basic
    is_open: bool = False


Item: TypeAlias = "str | Basic | Numbered | Part"
"""Text, mathematics, a reference, or a part of a class."""
Cell: TypeAlias = Sequence[Item]
"""A list, to be written with commas."""


class Head(NamedTuple):
    """A column's title, and the one that it shares with its neighbours."""

    title: str | Basic
    group: str = ""


class Grid(NamedTuple):
    """A table. Its first column names the rows. ``legend`` explains any numbers for names."""

    heads: list[Head]
    rows: Iterable[Sequence[Cell]]
    legend: str = ""

    @classmethod
    def of_text(cls, titles: Iterable[str], rows: Iterable[Iterable[str]]) -> Grid:
        """A grid with one piece of text in each cell."""
        return cls([Head(title) for title in titles], [[[text] for text in row] for row in rows])

    def as_text(self) -> tuple[list[str], list[list[str]]]:
        """The titles and the rows of a grid that holds only text."""
        titles = [str(head.title) for head in self.heads]
        return titles, [[", ".join(map(str, cell)) for cell in row] for row in self.rows]


def positions(names: Sequence[str]) -> list[str]:
    """The numbers that stand for these names."""
    return [str(n) for n in range(1, len(names) + 1)]


def legend(kind: str, names: Sequence[str]) -> str:
    """Which name each number stands for, unless the names are the numbers."""
    if list(names) == positions(names):
        return ""
    return f"{kind}: " + ", ".join(f"{n} is {name}" for n, name in enumerate(names, 1)) + ". "
