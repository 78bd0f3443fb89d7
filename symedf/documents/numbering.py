"""Give displayed relations their numbers and labels. Users' papers cite the labels."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import count

from sympy import Expr, Rel

from symedf.documents.grid import Numbered
from symedf.printing.nodes import relation
from symedf.tables.hyperplanes import Hyperplane


class Formulas(dict[Expr, Numbered]):
    """A station's formulas, each once. One that is listed in another spelling is found too."""

    def __init__(self, listed: Mapping[Expr, Numbered], listed_as: Mapping[Expr, Expr]) -> None:
        super().__init__(listed)
        self._every = {formula: listed[spelling] for formula, spelling in listed_as.items()}

    def __missing__(self, formula: Expr) -> Numbered:
        return self._every[formula]


def number_planes(
    letter: str, relations: Mapping[Hyperplane, Rel], first: int
) -> dict[Hyperplane, Numbered]:
    """Each boundary or condition, numbered from ``first``, with a label that starts so."""
    return {
        plane: Numbered(first + n, f"{letter}{n + 1}", relations[plane])
        for n, plane in enumerate(relations)
    }


def number_by_station(
    letter: str, names: Sequence[Expr], columns: Iterable[Sequence[Expr]], first: int
) -> list[dict[Expr, Numbered]]:
    """Each station's values as equations for its name, numbered through all stations."""
    numbers = count(first)
    stations = []
    for j, (name, values) in enumerate(zip(names, columns), 1):
        own = {}
        for rank, value in enumerate(values, 1):
            own[value] = Numbered(next(numbers), f"{letter}{j}-{rank}", relation(name, "==", value))
        stations.append(own)
    return stations
