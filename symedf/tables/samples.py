"""A table at numbers, where two ways to write one thing come out the same.

A numeric table has its own numbers, and a symbolic one is given exact random ones. Two different
formulas agree there with a chance of at most their degree in 2**48.
"""

import random
from collections import defaultdict
from fractions import Fraction

from symedf.model.symbols import weight_name
from symedf.tables.curved import CurvedSolver
from symedf.tables.numeric import Numbers, NumericSolver
from symedf.tables.order_graph import OrderGraph
from symedf.tables.solver import Solver


def sample_of(solver: Solver) -> NumericSolver | CurvedSolver:
    """A solver of the same regions that has numbers."""
    if isinstance(solver, NumericSolver | CurvedSolver) and solver.numeric:
        return solver
    numbers = _random_numbers(solver.graph, solver.basis)
    if solver.curved:
        return CurvedSolver(solver.graph, solver.basis, numbers)
    return NumericSolver(solver.graph, solver.basis, normalize=False, numbers=numbers)


def untied_sample(solver: Solver) -> NumericSolver:
    """The same for a symbolic, piecewise linear table, but no two weights are related."""
    rng = random.Random(1)
    graph = solver.graph
    weights = [{j: Fraction(rng.randint(1, 2**48)) for j in flow.route} for flow in graph.flows]
    _, deadlines = _random_numbers(graph, solver.basis)
    return NumericSolver(graph, solver.basis, normalize=False, numbers=Numbers(weights, deadlines))


def _random_numbers(graph: OrderGraph, basis: str) -> Numbers:
    """The deadlines keep their order, and a subclass is one share of its class everywhere."""
    rng = random.Random(0)
    drawn: dict[str | int, Fraction] = defaultdict(lambda: Fraction(rng.randint(1, 2**48)))
    weights = []
    for f, flow in enumerate(graph.flows):
        share = 1 if flow.part is None or flow.is_knot else drawn[f]
        k = flow.customer_class
        weights.append({j: share * drawn[weight_name(basis, k, j)] for j in flow.route})
    rising = sorted(graph.levels, key=lambda level: graph.assumed_below[level].bit_count())
    values = sorted(rng.sample(range(1, 2**48), len(rising)))
    value_of = dict(zip(rising, values))
    return Numbers(weights, [Fraction(value_of[level]) for level in graph.levels])
