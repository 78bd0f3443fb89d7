"""What can be said of a network without listing its regions: assumptions, D^pi and equations."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property, reduce
from operator import or_
from typing import NamedTuple

from symedf import limits
from symedf.algebra import phrase
from symedf.algebra.expression import Sum, Term, number, symbol
from symedf.algebra.phrase import CLOSE, MINUS, OPEN, PLUS, POSITIVE_PART, SIGNS, Mark, Token
from symedf.bits import mask_of, members
from symedf.model.deadlines import Deadline
from symedf.model.network import Network
from symedf.model.station_orders import reaching_classes
from symedf.model.weights import state_letter, weight_name
from symedf.tables.cell import covering_relations
from symedf.tables.skeleton import Skeleton, is_piecewise_linear
from symedf.tables.symbolic import weight_symbol

Phrases = list[list[Token]]


class Equation(NamedTuple):
    """``left = right``."""

    left: phrase.Maths
    right: phrase.Maths


class Case(NamedTuple):
    """One piece of a function H_k."""

    left: phrase.Maths
    right: phrase.Maths
    where: phrase.Maths


class Description:
    """The statements about a network that every format shares."""

    def __init__(self, network: Network, basis: str) -> None:
        self.network = network
        self.basis = basis
        self.state = state_letter(basis)
        self.linear = is_piecewise_linear(network)
        self._tops = Skeleton(_with_largest_deadlines(network))
        self._flows = Skeleton(network) if self.linear else self._tops

    def numbers(self, k: int) -> Phrases:
        """The rates and deadlines that the network gives class ``k``."""
        c = self.network.classes[k]
        facts: Phrases = []
        if c.rate:
            facts.append([f"lambda_{k + 1}", SIGNS["="], number(c.rate)])
        if c.rate and c.service_rate and self.basis == "workload":
            for j, mu in zip(self.network.routes[k], c.service_rate):
                facts.append([f"rho_{k + 1}_{j + 1}", SIGNS["="], number(c.rate / mu)])
        if c.deadline:
            facts.append([f"y_{k + 1}", SIGNS["="], number(c.deadline.largest)])
        return facts

    def subclasses(self, k: int) -> Phrases:
        """The symbols of the subclasses into which a discrete deadline splits class ``k``."""
        facts: Phrases = []
        for flow in self._flows.flows:
            if flow.customer_class == k and flow.part is not None and flow.deadline is not None:
                facts.append([f"y_{flow.subscript}", SIGNS["="], number(flow.deadline)])
                wholes = {
                    weight_name(self.basis, flow.subscript, j): weight_name(self.basis, k + 1, j)
                    for j in flow.route
                }
                for part, whole in wholes.items():
                    facts.append([part, SIGNS["="], Sum([Term(flow.probability, (whole,))])])
        return facts

    @cached_property
    def assumptions(self) -> Phrases:
        """The assumed order of the deadlines, as few chains as come easily."""
        skeleton = self._flows
        tied: dict[int, Phrases] = {}
        for flow, level in zip(skeleton.flows, skeleton.level):
            tied.setdefault(level, []).append([f"y_{flow.subscript}"])
        chains: list[list[int]] = []
        below = skeleton.assumed_below
        for a, b in sorted(
            covering_relations(skeleton, below), key=lambda e: -below[e[0]].bit_count()
        ):
            chain = next((chain for chain in chains if chain[-1] == a), None)
            if chain:
                chain.append(b)
            else:
                chains.append([a, b])
        chained = {level for chain in chains for level in chain}
        chains += [[n] for n, names in tied.items() if n not in chained and len(names) > 1]
        return [
            phrase.separated(
                (phrase.separated(tied[n], [SIGNS["="]]) for n in chain), [SIGNS[">="]]
            )
            for chain in chains
        ]

    def domain(self, order: Sequence[str]) -> Phrases:
        """D^pi of (3.12), with each maximum cut to the deadlines that can be the largest."""
        steps = reaching_classes(self.network, order)
        skeleton = self._tops
        chain = phrase.separated(([f"F_{j + 1}"] for j, _ in steps), [SIGNS[">="]])
        result = [chain] if len(steps) > 1 else []
        previous = 0
        for j, classes in steps:
            levels = mask_of(skeleton.level[k] for k in classes)
            if skeleton.size <= limits.NODES:
                lesser = reduce(or_, (skeleton.assumed_below[n] for n in members(levels)))
                # The chain passes an earlier bound on, so give the tighter one, as (7.12) does.
                tighter = previous and not previous & ~(levels | lesser)
                previous = levels = previous if tighter else levels & ~lesser
            tops = [f"y_{skeleton.leaders[n - skeleton.stations] + 1}" for n in members(levels)]
            result.append([f"F_{j + 1}", SIGNS["<="], *phrase.extreme("max", tops)])
        return result

    def equations(self) -> list[Equation]:
        """(7.10) at each station: as in (7.13)-(7.14) if deadlines are discrete, else with H_k."""
        skeleton = self._flows
        levels = [0] * skeleton.stations
        for visit in skeleton.visits:
            levels[visit.station] |= 1 << skeleton.level[visit.flow]
        terms: list[Phrases] = [[] for _ in levels]
        for f, step, j, _ in skeleton.visits:
            flow, own = skeleton.flows[f], f"F_{j + 1}"
            upstream: list[Token] = [f"F_{i + 1}" for i in flow.route[:step]]
            body: list[Token]
            if self.linear:
                # No frontier exceeds the largest deadline at its station.
                beaten = skeleton.assumed_below[skeleton.level[f]] | 1 << skeleton.level[f]
                capped = any(not levels[i] & ~beaten for i in flow.route[:step])
                top = phrase.extreme(
                    "min", upstream if capped else [f"y_{flow.subscript}", *upstream]
                )
                body = [
                    OPEN,
                    *top,
                    MINUS,
                    own,
                    POSITIVE_PART if step or levels[j] & ~beaten else CLOSE,
                ]
            else:
                body = _excess(f, [own])
                if upstream:
                    cap = _excess(f, phrase.extreme("min", upstream))
                    body = [OPEN, *body, MINUS, *cap, POSITIVE_PART]
            terms[j].append([weight_symbol(skeleton, self.basis, f, j), phrase.TIMES, *body])
        return [
            Equation(f"{self.state}_{j}", phrase.separated(row, [PLUS]))
            for j, row in enumerate(terms, 1)
        ]

    def excess_functions(self) -> list[Case]:
        """The pieces of each H_k (3.19) below y*_k, above which it is zero."""
        cases = []
        for k, c in enumerate(self.network.classes):
            left = _excess(k, ["y"])
            if c.deadline is None:
                top = f"y_{k + 1}"
                cases.append(Case(left, [top, MINUS, "y"], ["y", SIGNS["<="], top]))
            else:
                cases += (Case(left, *piece) for piece in _polynomials(c.deadline))
        return cases


def _excess(k: int, argument: list[Token]) -> list[Token]:
    return [Mark(f"H_{k + 1}", f"H_{{{k + 1}}}", 17.0), OPEN, *argument, CLOSE]


def _polynomials(deadline: Deadline) -> list[tuple[Sum, list[Token]]]:
    def less_y(value: Fraction) -> Sum:
        return Sum([*number(value).terms, *(t.negated() for t in symbol("y").terms)])

    pieces: list[tuple[Sum, list[Token]]] = []
    for low, high, value, slope, curve in deadline.excess_pieces():
        where: list[Token] = ["y", SIGNS["<="], number(high)]
        if low is None:
            pieces.append((less_y(value + high), where))
        else:
            depth = less_y(high)
            terms = [Term(value), Term(slope, (depth,)), Term(curve, (depth, depth))]
            pieces.append(
                (Sum(t for t in terms if t.coefficient), [number(low), SIGNS["<="], *where])
            )
    return pieces


def _with_largest_deadlines(network: Network) -> Network:
    classes = {
        c.name: {"route": c.route, "deadline": c.deadline and c.deadline.largest}
        for c in network.classes
    }
    order = network.deadline_order
    return Network(classes, stations=network.stations, deadline_order=order, source=network.source)
