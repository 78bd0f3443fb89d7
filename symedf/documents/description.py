"""What can be said of a network without listing its regions: assumptions, D^pi and equations."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, cached_property, partial

import networkx as nx
from sympy import Add, Basic, Expr, Function, Rational, Rel, Symbol

from symedf.model.deadlines import Deadline
from symedf.model.flows import deadline_levels, flows_of, is_piecewise_linear
from symedf.model.network import Network
from symedf.model.station_orders import reaching_classes
from symedf.model.weights import deadlines_of, state_letter, weight_name, weights_of
from symedf.printing.nodes import Chain, PositivePart, chain, largest, least, relation, times

LEAD_TIME = Symbol("y")


class _Levels:
    """Some flows, and the assumed order of their deadlines.

    Each flow has its own ``symbols``. Formulas use its ``values``: its level's symbol, or a number.
    """

    def __init__(self, network: Network, largest_only: bool, numeric: bool) -> None:
        self.flows = flows_of(network, largest_only)
        self.order = deadline_levels(network, self.flows, numeric)
        self.level = {f: n for n in self.order for f in self.order.nodes[n]["flows"]}
        self.symbols = [Symbol(f"y_{flow.subscript}") for flow in self.flows]
        self.values = [
            Rational(flow.deadline) if numeric else self.symbols[self.level[f]]
            for f, flow in enumerate(self.flows)
        ]
        self.below = cache(partial(nx.descendants, self.order))


class Description:
    """The statements about a network that every format shares. The options are ``derive``'s."""

    def __init__(
        self, network: Network, basis: str, numeric: bool = False, normalize: bool = False
    ) -> None:
        self.network = network
        self.basis = basis
        self.numeric = numeric
        self.normalize = normalize
        self.state = state_letter(basis)
        self.linear = is_piecewise_linear(network)
        self.frontiers = [Symbol(f"F_{j + 1}") for j in range(len(network.stations))]
        self.has_random_deadline = any(
            c.deadline and c.deadline.smallest != c.deadline.largest for c in network.classes
        )
        if numeric:
            self._weights = weights_of(network, basis, normalize)
            deadlines_of(network)  # says which is missing
        self._levels = _Levels(network, not self.linear, numeric)
        rising = sorted(enumerate(self._levels.flows), key=lambda item: item[1].deadline or 0)
        self._top = {flow.customer_class: self._levels.level[f] for f, flow in rising}

    def numbers(self, k: int) -> list[Rel]:
        """The rates and deadlines that the network gives class ``k``."""
        c = self.network.classes[k]
        facts = {f"lambda_{k + 1}": c.rate}
        if c.rate and c.service_rate and self.basis == "workload":
            stops = zip(self.network.routes[k], c.service_rate)
            facts |= {f"rho_{k + 1}_{j + 1}": c.rate / mu for j, mu in stops}
        facts[f"y_{k + 1}"] = c.largest_deadline
        return [relation(Symbol(s), "==", Rational(x)) for s, x in facts.items() if x is not None]

    def subclasses(self, k: int) -> list[Rel]:
        """The symbols of the subclasses into which a discrete deadline splits class ``k``."""
        facts = {}
        for flow, deadline in zip(self._levels.flows, self._levels.symbols):
            if flow.customer_class == k and flow.part is not None:
                facts[deadline] = Rational(flow.deadline)
                for j in flow.route:
                    part, whole = (weight_name(self.basis, n, j) for n in (flow.subscript, k + 1))
                    facts[Symbol(part)] = Rational(flow.probability) * Symbol(whole)
        return [relation(symbol, "==", value) for symbol, value in facts.items()]

    def spread(self, k: int, maths: Callable[[Basic], str]) -> str:
        """Class ``k``'s random deadline in words, with its numbers written by ``maths``."""
        deadline, pieces = self.network.classes[k].deadline, []
        for piece in deadline.pieces if deadline else ():
            low, high, chance = (maths(Rational(x)) for x in piece)
            words = low if piece.low == piece.high else f"uniform from {low} to {high}"
            pieces.append(words + f" with probability {chance}" * (piece.probability != 1))
        return ", or ".join(pieces)

    @cached_property
    def assumptions(self) -> list[Chain]:
        """The assumed order of the deadlines, as few chains as come easily."""
        order = covers = self._levels.order
        if self.network.deadline_order is not None:  # the numbers' own order is one path
            covers = nx.transitive_reduction(order)
        paths: list[list[int]] = []
        for a in nx.lexicographical_topological_sort(covers):
            for b in sorted(covers[a]):
                if path := next((path for path in paths if path[-1] == a), None):
                    path.append(b)
                else:
                    paths.append([a, b])
        paths += [[n] for n in nx.isolates(order) if len(order.nodes[n]["flows"]) > 1]
        chains = []
        for path in paths:
            flows = [f for n in path for f in order.nodes[n]["flows"]]
            signs = [">=" if f in order else "==" for f in flows[1:]]
            chains.append(chain([self._levels.symbols[f] for f in flows], signs))
        return chains

    @cached_property
    def has_ties(self) -> bool:
        """Whether some symbol stands for several equal deadlines."""
        return len(self._levels.order) < len(self._levels.flows)

    def domain(self, order: Sequence[str]) -> list[Basic]:
        """D^pi of (3.12), less the bounds and the deadlines in them that the rest imply."""
        steps, deadlines = reaching_classes(self.network, order), self._levels
        bounds: list[tuple[set[int], Expr]] = []
        for j, classes in steps:
            levels = {self._top[k] for k in classes}
            lesser = set().union(*map(deadlines.below, levels))
            if not any(earlier <= levels | lesser for earlier, _ in bounds):
                bounds.append((levels - lesser, self.frontiers[j]))
        first, *others = ([largest([deadlines.values[n] for n in own]), f] for own, f in bounds)
        first += [self.frontiers[j] for j, _ in steps[1:]]
        return [chain(items, ">=") for items in (first, *others)]

    def equations(self) -> list[Rel]:
        """(7.10) at each station: as in (7.13)-(7.14) if deadlines are discrete, else with H_k."""
        deadlines = self._levels
        levels: list[set[int]] = [set() for _ in self.frontiers]
        for f, flow in enumerate(deadlines.flows):
            for j in flow.route:
                levels[j].add(deadlines.level[f])
        terms: list[list[Expr]] = [[] for _ in levels]
        for f, flow in enumerate(deadlines.flows):
            beaten = deadlines.below(deadlines.level[f]) | {deadlines.level[f]}
            for step, j in enumerate(flow.route):
                own, upstream = self.frontiers[j], [self.frontiers[i] for i in flow.route[:step]]
                if self.linear:
                    # No frontier exceeds the largest deadline at its station.
                    capped = any(levels[i] <= beaten for i in flow.route[:step])
                    body = least(upstream + [deadlines.values[f]] * (not capped)) - own
                    body = PositivePart(body) if step or levels[j] - beaten else body
                else:
                    excess = Function(f"H_{f + 1}")
                    body = (
                        PositivePart(excess(own) - excess(least(upstream))) if step else excess(own)
                    )
                weight = Symbol(weight_name(self.basis, flow.subscript, j))
                if self.numeric:
                    weight = Rational(flow.probability * self._weights[flow.customer_class][step])
                terms[j].append(times(weight, body) if self.numeric else weight * body)
        rows = enumerate(terms, 1)
        return [
            relation(Symbol(f"{self.state}_{j}"), "==", Add(*row, evaluate=not self.numeric))
            for j, row in rows
        ]

    def excess_functions(self) -> list[tuple[Rel, Basic]]:
        """The pieces of each H_k (3.19), and where each holds. Above y*_k it is zero."""
        cases = []
        for k, (c, top) in enumerate(zip(self.network.classes, self._levels.values), 1):
            symbolic = [(top - LEAD_TIME, relation(LEAD_TIME, "<=", top))]
            for formula, where in _polynomials(c.deadline) if c.deadline else symbolic:
                cases.append((relation(Function(f"H_{k}")(LEAD_TIME), "==", formula), where))
        return cases


def _polynomials(deadline: Deadline) -> Iterator[tuple[Expr, Basic]]:
    for low, high, value, slope, curve in deadline.excess_pieces():
        depth = Rational(high) - LEAD_TIME
        if low is None:
            yield Rational(value) + depth, relation(LEAD_TIME, "<=", Rational(high))
        else:
            terms = [times(Rational(x), depth**n) for n, x in enumerate((value, slope, curve)) if x]
            yield (
                Add(*terms, evaluate=False),
                chain([Rational(low), LEAD_TIME, Rational(high)], "<="),
            )
