"""D^pi of (3.12), H_k of (3.19) and Phi of (3.20) in SymPy, for any deadline distributions."""

from collections.abc import Sequence
from itertools import pairwise

import sympy

from symedf.errors import choose
from symedf.files.loader import NetworkLike, as_network
from symedf.model.names import ByName, Name, position
from symedf.model.network import Network
from symedf.model.station_orders import reaching_classes
from symedf.model.weights import BASES, weight_name


def _excess(network: Network, k: int, y: sympy.Expr) -> sympy.Expr:
    deadline = network.classes[k].deadline
    if deadline is None or deadline.smallest == deadline.largest:
        return sympy.Max(sympy.Symbol(f"y_{k + 1}") - y, 0)
    cases = [(0, y >= sympy.Rational(deadline.largest))]
    for low, *numbers in deadline.excess_pieces():
        high, value, slope, curve = map(sympy.Rational, numbers)
        formula = value + slope * (high - y) + curve * (high - y) ** 2
        cases.append((formula, True if low is None else y >= sympy.Rational(low)))
    return sympy.Piecewise(*cases)


def symbolic_h(network: NetworkLike, customer_class: Name) -> sympy.Expr:
    """H_k(y) of (3.19), in the symbol ``y``. A constant deadline stays the symbol ``y_k``.

    >>> symbolic_h(Network({"a": {"route": [1], "deadline": {"uniform": [100, 300]}}}), "a")
    Piecewise((0, y >= 300), ((300 - y)**2/400, y >= 100), (200 - y, True))
    """
    network = as_network(network)
    k = position(customer_class, network.class_names, "class")
    return _excess(network, k, sympy.Symbol("y"))


def symbolic_phi(network: NetworkLike, *, basis: str = "queue") -> ByName[sympy.Expr]:
    """Each station's Phi_j of (3.20), in the frontiers ``F_j`` and the symbolic rates.

    >>> symbolic_phi(Network([[1]]))
    {'1': lambda_1*Max(0, -F_1 + y_1)}
    """
    network = as_network(network)
    choose(basis, BASES, "basis")
    frontier = [sympy.Symbol(f"F_{j + 1}") for j in range(len(network.stations))]
    terms: list[list[sympy.Expr]] = [[] for _ in frontier]
    for k, route in enumerate(network.routes):
        for step, j in enumerate(route):
            weight = weight_name(basis, k + 1, j)
            mass = _excess(network, k, frontier[j])
            if step:
                cap = sympy.Min(*(frontier[i] for i in route[:step]))
                mass = sympy.Max(mass - _excess(network, k, cap), 0, evaluate=False)
            terms[j].append(sympy.Symbol(weight) * mass)
    return ByName(network.stations, (sympy.Add(*row) for row in terms))


def domain(network: NetworkLike, order: Sequence[Name]) -> tuple[sympy.Rel, ...]:
    """D^pi of (3.12) for a member of Pi, as inequalities in ``F_j`` and the largest deadlines.

    >>> domain(Network([(1, 2), (2, 1)]), (2, 1))
    (F_2 >= F_1, F_2 <= y_2, F_1 <= Max(y_1, y_2))
    """
    steps = reaching_classes(as_network(network), order)
    frontiers = [sympy.Symbol(f"F_{j + 1}") for j, _ in steps]
    tops = [sympy.Max(*(sympy.Symbol(f"y_{k + 1}") for k in classes)) for _, classes in steps]
    return (
        *(sympy.Ge(a, b) for a, b in pairwise(frontiers)),
        *(sympy.Le(frontier, top) for frontier, top in zip(frontiers, tops)),
    )
