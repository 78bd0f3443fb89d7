"""What can be said of a network without listing its regions: assumptions, D^pi and equations."""

from collections.abc import Callable, Sequence
from functools import cached_property

from sympy import Add, Basic, Expr, Function, Rational, Rel, Symbol

from symedf.documents import excess
from symedf.documents.excess import LEAD_TIME, Case
from symedf.documents.levels import Levels
from symedf.model import symbols
from symedf.model.classes import first_service_rates
from symedf.model.flows import flows_of, is_piecewise_linear
from symedf.model.network import Network
from symedf.model.station_orders import reaching_classes
from symedf.model.structure import has_pools, has_repeats
from symedf.model.weights import deadlines_of, weights_of
from symedf.printing.nodes import Chain, PositivePart, chain, largest, least, relation, times

_SYMBOLIC_KNOTS = 6  # a deadline with more has its H in numbers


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
        self._levels = Levels(network, numeric)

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

    @property
    def has_only_halves(self) -> bool:
        """Whether curved formulas in symbols hold no probability, as uniform deadlines give."""
        spreads = {flow.spread for flow in self._levels.flows}
        return not self.numeric and spreads == {0, 1}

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
            if flow.customer_class == k and flow.part is not None and not flow.is_knot:
                facts[deadline] = Rational(flow.deadline)
                for j in flow.route:
                    part = Symbol(flow.weight_name(self.basis, j))
                    whole = Symbol(symbols.weight_name(self.basis, k, j))
                    facts[part] = Rational(flow.probability) * whole
        return [relation(symbol, "==", value) for symbol, value in facts.items()]

    def knots(self, k: int) -> list[Rel]:
        """The symbols at which the c.d.f. of class ``k``'s deadline bends, if formulas use them."""
        return [
            relation(symbol, "==", Rational(flow.deadline))
            for flow, symbol in zip(self._levels.flows, self._levels.symbols)
            if flow.customer_class == k and flow.is_knot and not self.numeric
        ]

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
        return self._levels.chains()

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
            levels = {deadlines.top[k] for k in classes}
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
        for f, flow in enumerate(flows_of(self.network, largest=not self.linear)):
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
        h = Function(symbols.excess_name(k))
        depth = h(self.frontiers[route[step]])
        if step == 0:
            return depth
        upstream = least([self.frontiers[i] for i in route[:step]])
        return PositivePart(depth - h(upstream))

    def excess_cases(self) -> list[tuple[Expr, list[Case]]]:
        """Each H_k (3.19), and its pieces."""
        levels = self._levels
        functions = []
        for k, c in enumerate(self.network.classes):
            own = [f for f, flow in enumerate(levels.flows) if flow.customer_class == k]
            if c.deadline and (self.numeric or len(own) > _SYMBOLIC_KNOTS):
                cases = excess.in_numbers(c.deadline)
            else:
                flows = [levels.flows[f] for f in own]
                cases = excess.in_symbols(flows, [levels.values[f] for f in own])
            functions.append((Function(symbols.excess_name(k))(LEAD_TIME), cases))
        return functions

    def excess_functions(self) -> list[tuple[Rel, Basic]]:
        """The same as equations, without the pieces that are zero, for users' own templates."""
        return [
            (relation(name, "==", formula), where)
            for name, cases in self.excess_cases()
            for formula, where in cases[1:]
        ]
