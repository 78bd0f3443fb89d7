"""Give displayed relations their numbers and labels. Users' papers cite the labels."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from typing import TypeVar

from sympy import Expr, Rel

from symedf.documents.grid import Numbered
from symedf.printing.nodes import relation

Key = TypeVar("Key", bound=Hashable)


class Formulas(dict[Expr, Numbered]):
    """A station's formulas, each once. One that is listed in another spelling is found too."""

    def __init__(self, listed: Mapping[Expr, Numbered], listed_as: Mapping[Expr, Expr]) -> None:
        super().__init__(listed)
        self._every = {formula: listed[spelling] for formula, spelling in listed_as.items()}

    def __missing__(self, formula: Expr) -> Numbered:
        return self._every[formula]


def number(
    start: str, relations: Mapping[Key, Rel], places: Sequence[Key], first: int
) -> dict[Key, Numbered]:
    """The relations, numbered from ``first``. Each has a label for each of its ``places``."""
    labels = defaultdict(list)
    for place, key in enumerate(places, 1):
        labels[key].append(f"{start}{place}")
    numbered = {}
    for n, key in enumerate(relations, first):
        label, *aliases = labels[key]
        numbered[key] = Numbered(n, label, relations[key], tuple(aliases))
    return numbered


def number_by_station(
    letter: str, names: Sequence[Expr], columns: Sequence[Sequence[Expr]], first: int
) -> list[dict[Expr, Numbered]]:
    """Each station's values as equations for its name, numbered through all stations.

    A value that has several places in its column is numbered once.
    """
    stations = []
    for j, (name, values) in enumerate(zip(names, columns), 1):
        equations = {value: relation(name, "==", value) for value in values}
        stations.append(number(f"{letter}{j}-", equations, values, first))
        first += len(equations)
    return stations
