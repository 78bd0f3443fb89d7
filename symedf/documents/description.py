"""What can be said of a network without listing its regions: assumptions, D^pi and equations."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, cached_property, partial
from itertools import pairwise

import networkx as nx
from sympy import Add, Basic, Expr, Function, Rational, Rel, S, Symbol

from symedf.model import symbols
from symedf.model.classes import first_service_rates
from symedf.model.deadlines import Deadline
from symedf.model.flows import deadline_levels, flows_of, is_piecewise_linear
from symedf.model.network import Network
from symedf.model.station_orders import reaching_classes
from symedf.model.structure import has_pools, has_repeats
from symedf.model.weights import deadlines_of, weights_of
from symedf.printing.nodes import Chain, PositivePart, chain, largest, least, relation, times

LEAD_TIME = Symbol(symbols.LEAD_TIME)


class _Levels:
    """Some flows, and the assumed order of their deadlines.

    Each flow has its own ``symbols``. Formulas use its ``values``: its level's symbol, or a number.
    """

    def __init__(self, network: Network, largest_only: bool, numeric: bool) -> None:
        self.flows = flows_of(network, largest_only)
        self.order = deadline_levels(network, self.flows, numeric)
        self.level = {f: n for n in self.order for f in self.order.nodes[n]["flows"]}
        self.symbols = [Symbol(flow.deadline_name) for flow in self.flows]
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
        self.state = symbols.state_letter(basis)
        self.linear = is_piecewise_linear(network)
        self.frontiers = [Symbol(symbols.frontier_name(j)) for j in range(len(network.stations))]
        self.has_random_deadline = any(
            c.deadline and c.deadline.smallest != c.deadline.largest for c in network.classes
        )
        self.has_pools = has_pools(network)
        self.has_repeats = has_repeats(network)
        if numeric:
            self._weights = weights_of(network, basis, normalize)
            deadlines_of(network)  # says which is missing
        self._levels = _Levels(network, not self.linear, numeric)
        flows = self._levels.flows
        self._top: dict[int, int] = {}  # the level of each class's largest deadline
        for f in sorted(range(len(flows)), key=lambda f: flows[f].deadline or 0):
            self._top[flows[f].customer_class] = self._levels.level[f]

    @property
    def extensions(self) -> str:
        """What the network has that the paper's theorem does not cover, in words."""
        found = []
        if self.has_pools:
            found.append("several servers at a station")
        if self.has_repeats:
            found.append("a route that returns to a station")
        return " and ".join(found)

    @property
    def extension_rules(self) -> list[str]:
        """Sentences on how the formulas take those."""
        rules = []
        if self.has_pools:
            rules.append(
                "A pool's state counts those in service too, and its frontier is the lead time "
                "with which customers leave it."
            )
        if self.has_repeats:
            rules.append("A repeated visit passes straight through, so only first visits appear.")
        return rules

    def numbers(self, k: int) -> list[Rel]:
        """The rates and deadlines that the network gives class ``k``."""
        c = self.network.classes[k]
        facts = {symbols.rate_name(k): c.rate}
        if c.rate and c.service_rate and self.basis == "workload":
            stops = zip(self.network.routes[k], first_service_rates(c))
            facts |= {symbols.load_name(k, j): c.rate / mu for j, mu in stops}
        facts[symbols.deadline_name(k)] = c.largest_deadline
        return [relation(Symbol(s), "==", Rational(x)) for s, x in facts.items() if x is not None]

    def subclasses(self, k: int) -> list[Rel]:
        """The symbols of the flows into which a discrete deadline splits class ``k``."""
        facts = {}
        for flow, deadline in zip(self._levels.flows, self._levels.symbols):
            if flow.customer_class == k and flow.part is not None:
                facts[deadline] = Rational(flow.deadline)
                for j in flow.route:
                    part = Symbol(flow.weight_name(self.basis, j))
                    whole = Symbol(symbols.weight_name(self.basis, k, j))
                    facts[part] = Rational(flow.probability) * whole
        return [relation(symbol, "==", value) for symbol, value in facts.items()]

    def spread(self, k: int, maths: Callable[[Basic], str]) -> str:
        """Class ``k``'s random deadline in words, with its numbers written by ``maths``."""
        deadline = self.network.classes[k].deadline
        pieces = []
        for piece in deadline.pieces if deadline else ():
            words = maths(Rational(piece.low))
            if piece.low != piece.high:
                words = f"uniform from {words} to {maths(Rational(piece.high))}"
            if piece.probability != 1:
                words += f" with probability {maths(Rational(piece.probability))}"
            pieces.append(words)
        return ", or ".join(pieces)

    @cached_property
    def assumptions(self) -> list[Chain]:
        """The assumed order of the deadlines, as few chains as come easily."""
        order = self._levels.order
        covers = order
        if self.network.deadline_order is not None:  # the numbers' own order is one path
            covers = nx.transitive_reduction(order)
            weak = nx.restricted_view(covers, [], self._strict)
            unsaid = [pair for pair in self._strict if nx.has_path(weak, *pair)]
            covers.add_edges_from(unsaid)  # as a > c is by a >= b >= c
        paths: list[list[int]] = []
        for a in nx.lexicographical_topological_sort(covers):
            for b in sorted(covers[a]):
                path = next((path for path in paths if path[-1] == a), None)
                if path:
                    path.append(b)
                else:
                    paths.append([a, b])
        paths += [[n] for n in nx.isolates(order) if len(order.nodes[n]["flows"]) > 1]
        chains = []
        for path in paths:
            flows = [f for n in path for f in order.nodes[n]["flows"]]
            signs = [self._sign(a, b) for a, b in pairwise(flows)]
            chains.append(chain([self._levels.symbols[f] for f in flows], signs))
        return chains

    def _sign(self, upper: int, lower: int) -> str:
        """What is assumed between two flows' deadlines."""
        levels = (self._levels.level[upper], self._levels.level[lower])
        if levels[0] == levels[1]:
            return "=="
        return ">" if levels in self._strict else ">="

    @cached_property
    def _strict(self) -> set[tuple[int, int]]:
        """The pairs of levels that differ: by the stated order, or as values of one deadline."""
        top = {name: self._top[k] for k, name in enumerate(self.network.class_names)}
        stated = self.network.deadline_order or ()
        pairs = {(top[a], top[b]) for a, sign, b in stated if sign == ">"}
        flows = self._levels.flows
        for f, (lower, upper) in enumerate(pairwise(flows)):
            if lower.customer_class == upper.customer_class:
                pairs.add((self._levels.level[f + 1], self._levels.level[f]))
        return pairs

    @cached_property
    def has_ties(self) -> bool:
        """Whether some symbol stands for several equal deadlines."""
        return len(self._levels.order) < len(self._levels.flows)

    def domain(self, order: Sequence[str]) -> list[Basic]:
        """D^pi of (3.12), less the bounds and the deadlines in them that the rest imply."""
        steps = reaching_classes(self.network, order)
        deadlines = self._levels
        bounds: list[set[int]] = []  # the levels whose largest bounds a frontier
        chains: list[list[Expr]] = []
        for j, classes in steps:
            levels = {self._top[k] for k in classes}
            lesser = set().union(*map(deadlines.below, levels))
            if not any(earlier <= levels | lesser for earlier in bounds):
                bounds.append(levels - lesser)
                top = largest([deadlines.values[level] for level in bounds[-1]])
                chains.append([top, self.frontiers[j]])
        chains[0] += [self.frontiers[j] for j, _ in steps[1:]]
        return [chain(items, ">=") for items in chains]

    def equations(self) -> list[Rel]:
        """(7.10) at each station: as in (7.13)-(7.14) if deadlines are discrete, else with H_k."""
        terms: list[list[Expr]] = [[] for _ in self.frontiers]
        for f, flow in enumerate(self._levels.flows):
            for step, j in enumerate(flow.route):
                depth = self._linear_depth(f, step) if self.linear else self._excess_depth(f, step)
                if self.numeric:
                    weight = flow.probability * self._weights[flow.customer_class][step]
                    terms[j].append(times(Rational(weight), depth))
                else:
                    terms[j].append(Symbol(flow.weight_name(self.basis, j)) * depth)
        equations = []
        for j, own in enumerate(terms):
            queue = Symbol(symbols.state_name(self.basis, j))
            equations.append(relation(queue, "==", Add(*own, evaluate=not self.numeric)))
        return equations

    @cached_property
    def _levels_at(self) -> list[set[int]]:
        """The levels of the flows that visit each station."""
        levels: list[set[int]] = [set() for _ in self.frontiers]
        for f, flow in enumerate(self._levels.flows):
            for j in flow.route:
                levels[j].add(self._levels.level[f])
        return levels

    def _linear_depth(self, f: int, step: int) -> Expr:
        """The span of lead times over which flow ``f`` waits at this step of its route."""
        deadlines = self._levels
        route = deadlines.flows[f].route
        beaten = deadlines.below(deadlines.level[f]) | {deadlines.level[f]}
        ceilings = [self.frontiers[i] for i in route[:step]]
        # No frontier exceeds the largest deadline at its station.
        if not any(self._levels_at[i] <= beaten for i in route[:step]):
            ceilings.append(deadlines.values[f])
        depth = least(ceilings) - self.frontiers[route[step]]
        if step == 0 and self._levels_at[route[step]] <= beaten:
            return depth
        return PositivePart(depth)

    def _excess_depth(self, k: int, step: int) -> Expr:
        """The same for class ``k``, in terms of its H_k."""
        route = self.network.routes[k]
        excess = Function(symbols.excess_name(k))
        depth = excess(self.frontiers[route[step]])
        if step == 0:
            return depth
        upstream = least([self.frontiers[i] for i in route[:step]])
        return PositivePart(depth - excess(upstream))

    def excess_cases(self) -> list[tuple[Expr, list[tuple[Expr, Basic]]]]:
        """Each H_k (3.19) in pieces, from the top down: a formula, and where it holds."""
        functions = []
        for k, (c, top) in enumerate(zip(self.network.classes, self._levels.values)):
            pieces = [(top - LEAD_TIME, relation(LEAD_TIME, "<=", top))]
            if c.deadline and (self.numeric or c.deadline.smallest != c.deadline.largest):
                top = Rational(c.deadline.largest)
                pieces = list(_polynomials(c.deadline))
            zero = (S.Zero, relation(LEAD_TIME, ">=", top))
            functions.append((Function(symbols.excess_name(k))(LEAD_TIME), [zero, *pieces]))
        return functions

    def excess_functions(self) -> list[tuple[Rel, Basic]]:
        """The same as equations, without the pieces that are zero."""
        return [
            (relation(excess, "==", formula), where)
            for excess, pieces in self.excess_cases()
            for formula, where in pieces[1:]
        ]


def _polynomials(deadline: Deadline) -> Iterator[tuple[Expr, Basic]]:
    for piece in deadline.excess_pieces():
        high = Rational(piece.high)
        depth = high - LEAD_TIME
        if piece.low is None:
            yield Rational(piece.value) + depth, relation(LEAD_TIME, "<=", high)
        else:
            coefficients = (piece.value, piece.slope, piece.curve)
            terms = [times(Rational(x), depth**n) for n, x in enumerate(coefficients) if x]
            yield Add(*terms, evaluate=False), chain([Rational(piece.low), LEAD_TIME, high], "<=")
