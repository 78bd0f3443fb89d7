"""D^pi of (3.12), H_k of (3.19) and Phi of (3.20) in SymPy, for any deadline distributions."""

from collections.abc import Sequence
from itertools import pairwise

import sympy

from symedf.errors import choose
from symedf.files.loader import NetworkLike, as_network
from symedf.model.names import ByName, Name, position
from symedf.model.network import Network
from symedf.model.station_orders import reaching_classes
from symedf.model.symbols import LEAD_TIME, deadline_name, frontier_name, weight_name
from symedf.model.weights import BASES


def _excess(network: Network, k: int, y: sympy.Expr) -> sympy.Expr:
    deadline = network.classes[k].deadline
    if deadline is None or deadline.smallest == deadline.largest:
        return sympy.Max(sympy.Symbol(deadline_name(k)) - y, 0)
    cases = [(0, y >= sympy.Rational(deadline.largest))]
    for piece in deadline.excess_pieces():
        depth = sympy.Rational(piece.high) - y
        formula = sympy.Rational(piece.value) + sympy.Rational(piece.slope) * depth
        formula += sympy.Rational(piece.curve) * depth**2
        cases.append((formula, True if piece.low is None else y >= sympy.Rational(piece.low)))
    return sympy.Piecewise(*cases)


def symbolic_h(network: NetworkLike, customer_class: Name) -> sympy.Expr:
    """H_k(y) of (3.19), in the symbol ``y``. A constant deadline stays the symbol ``y_k``.

    >>> symbolic_h(Network({"a": {"route": [1], "deadline": {"uniform": [100, 300]}}}), "a")
    Piecewise((0, y >= 300), ((300 - y)**2/400, y >= 100), (200 - y, True))

    ``network`` is a ``Network``, a file or an example's name, and ``customer_class`` names the
    class. Raises ``InputError`` for an invalid network or an unknown class.
    """
    network = as_network(network)
    k = position(customer_class, network.class_names, "class")
    return _excess(network, k, sympy.Symbol(LEAD_TIME))


def symbolic_phi(network: NetworkLike, *, basis: str = "queue") -> ByName[sympy.Expr]:
    """Each station's Phi_j of (3.20), in the frontiers ``F_j`` and the symbolic rates.

    >>> symbolic_phi(Network([[1]]))
    {'1': lambda_1*Max(0, -F_1 + y_1)}

    ``network`` is a ``Network``, a file or an example's name. ``basis`` is ``"queue"``, for rates
    ``lambda_k``, or ``"workload"``, for ``rho_k_j``. Raises ``InputError`` if either is invalid.
    """
    network = as_network(network)
    choose(basis, BASES, "basis")
    frontier = [sympy.Symbol(frontier_name(j)) for j in range(len(network.stations))]
    terms: list[list[sympy.Expr]] = [[] for _ in frontier]
    for k, route in enumerate(network.routes):
        for step, j in enumerate(route):
            weight = weight_name(basis, k, j)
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

    ``network`` is a ``Network``, a file or an example's name, and ``order`` names every station,
    from the highest frontier down. Raises ``InputError`` unless the order is admissible.
    """
    steps = reaching_classes(as_network(network), order)
    frontiers = [sympy.Symbol(frontier_name(j)) for j, _ in steps]
    tops = [sympy.Max(*(sympy.Symbol(deadline_name(k)) for k in classes)) for _, classes in steps]
    return (
        *(sympy.Ge(a, b) for a, b in pairwise(frontiers)),
        *(sympy.Le(frontier, top) for frontier, top in zip(frontiers, tops)),
    )
