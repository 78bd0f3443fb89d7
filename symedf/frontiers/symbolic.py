"""D^pi of (3.12), H_k of (3.19) and Phi of (3.20) in SymPy, for any deadline distributions."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise, product

import sympy

from symedf.errors import choose
from symedf.files.loader import NetworkLike, as_network
from symedf.model.deadlines import Deadline
from symedf.model.flows import Flow, deadline_levels, flows_of
from symedf.model.names import ByName, Name, position
from symedf.model.network import Network
from symedf.model.station_orders import reaching_classes
from symedf.model.symbols import LEAD_TIME, deadline_name, frontier_name, weight_name
from symedf.model.weights import BASES


class _Excess:
    """The functions H_k. Equal deadlines have one symbol, as in the network's table.

    If ``numeric``, the values and knots of a random deadline are numbers.
    """

    def __init__(self, network: Network, numeric: bool) -> None:
        self._network = network
        self._numeric = numeric
        flows = flows_of(network)
        levels = deadline_levels(network, flows)
        self.flows: list[list[Flow]] = [[] for _ in network.classes]
        for flow in flows:
            self.flows[flow.customer_class].append(flow)
        self._symbols: dict[str, sympy.Symbol] = {}
        for level in levels:
            tied = [flows[f] for f in levels.nodes[level]["flows"]]
            if numeric:  # a value or a knot has no symbol to lend
                tied = [flow for flow in tied if flow.part is None]
            for flow in tied:
                self._symbols[flow.deadline_name] = sympy.Symbol(tied[0].deadline_name)

    def of_flow(self, flow: Flow, y: sympy.Expr) -> sympy.Expr:
        """H of a flow with one deadline."""
        return sympy.Max(self._symbols[flow.deadline_name] - y, 0)

    def of_class(self, k: int, y: sympy.Expr) -> sympy.Expr:
        """H_k."""
        flows = self.flows[k]
        deadline = self._network.classes[k].deadline
        if self._numeric and deadline is not None and len(flows) > 1:
            return _in_numbers(deadline, y)
        terms = [sympy.Rational(flow.probability) * self.of_flow(flow, y) for flow in flows]
        for low, high in pairwise(flows):
            if not low.spread:
                continue
            width = self._symbols[high.deadline_name] - self._symbols[low.deadline_name]
            squares = self.of_flow(high, y) ** 2 - self.of_flow(low, y) ** 2
            terms.append(sympy.Mul(sympy.Rational(low.spread) / 2, squares, 1 / width))
        return sympy.Add(*terms)


def _in_numbers(deadline: Deadline, y: sympy.Expr) -> sympy.Expr:
    cases = [(0, y >= sympy.Rational(deadline.largest))]
    for piece in deadline.excess_pieces():
        depth = sympy.Rational(piece.high) - y
        formula = sympy.Rational(piece.value) + sympy.Rational(piece.slope) * depth
        formula += sympy.Rational(piece.curve) * depth**2
        cases.append((formula, True if piece.low is None else y >= sympy.Rational(piece.low)))
    return sympy.Piecewise(*cases)


def symbolic_h(network: NetworkLike, customer_class: Name, *, numeric: bool = True) -> sympy.Expr:
    """H_k(y) of (3.19), in the symbol ``y``. A constant deadline stays a symbol.

    >>> network = Network({"a": {"route": [1], "deadline": {"uniform": [100, 300]}}})
    >>> symbolic_h(network, "a")
    Piecewise((0, y >= 300), ((300 - y)**2/400, y >= 100), (200 - y, True))
    >>> symbolic_h(network, "a", numeric=False)
    (-Max(0, -y + y_1_1)**2 + Max(0, -y + y_1_2)**2)/(2*(-y_1_1 + y_1_2))

    ``network`` is a ``Network``, a file or an example's name, and ``customer_class`` names the
    class. ``numeric`` is as for ``symbolic_phi``. Raises ``InputError`` for an invalid network or
    an unknown class.
    """
    network = as_network(network)
    k = position(customer_class, network.class_names, "class")
    y = sympy.Symbol(LEAD_TIME)
    deadline = network.classes[k].deadline
    if numeric and (deadline is None or deadline.smallest == deadline.largest):
        return sympy.Max(sympy.Symbol(deadline_name(k)) - y, 0)
    return _Excess(network, numeric).of_class(k, y)


def symbolic_phi(
    network: NetworkLike, *, basis: str = "queue", numeric: bool = True
) -> ByName[sympy.Expr]:
    """Each station's Phi_j of (3.20), in the frontiers ``F_j`` and the symbolic rates.

    Equal deadlines have the symbol of the first, as in the network's table.

    >>> symbolic_phi(Network([[1]]))
    {'1': lambda_1*Max(0, -F_1 + y_1)}

    ``network`` is a ``Network``, a file or an example's name. ``basis`` is ``"queue"``, for rates
    ``lambda_k``, or ``"workload"``, for ``rho_k_j``. Raises ``InputError`` if either is invalid.

    ``numeric`` says whether the values and knots of a random deadline are numbers. If not, every
    symbol is the table's: they are ``y_k_n``, and each value of a discrete deadline has its own
    rate. Phi of a region's formulas is then the state.
    """
    network = as_network(network)
    choose(basis, BASES, "basis")
    excess = _Excess(network, numeric)
    frontier = [sympy.Symbol(frontier_name(j)) for j in range(len(network.stations))]
    terms: list[list[sympy.Expr]] = [[] for _ in frontier]
    for k, route in enumerate(network.routes):
        parts: dict[int | None, Callable[[sympy.Expr], sympy.Expr]]
        parts = {None: partial(excess.of_class, k)}
        if not numeric and not excess.flows[k][0].is_knot:
            parts = {flow.part: partial(excess.of_flow, flow) for flow in excess.flows[k]}
        for (part, h), (step, j) in product(parts.items(), enumerate(route)):
            mass = h(frontier[j])
            if step:
                cap = sympy.Min(*(frontier[i] for i in route[:step]))
                mass = sympy.Max(mass - h(cap), 0, evaluate=False)
            terms[j].append(sympy.Symbol(weight_name(basis, k, j, part)) * mass)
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
