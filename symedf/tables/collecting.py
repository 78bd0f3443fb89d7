"""The equation ``F_j = x`` in the state, with the terms of each queue collected.

It says that Q_j is the sum of a_k (anchor_k - x) over the flows queued at j. The anchors and x are
sums of the N_s of ``symbolic``, so each N_s, and with it Q_s, gets one coefficient.
"""

from collections import defaultdict
from collections.abc import Container
from functools import lru_cache

from sympy import Add, Expr, Mul, S, factor

from symedf.printing.order import contents
from symedf.tables.occupancy import Occupancy
from symedf.tables.solver import by_anchor, product
from symedf.tables.symbolic import Frontier, Ratio, SymbolicSolver

_FACTORED = 16  # symbols; a longer coefficient is slow to factor, and seldom shorter for it


def collected(
    solver: SymbolicSolver,
    occupancy: Occupancy,
    station: int,
    node: int | None,
    queues: Container[int],
) -> tuple[Expr, Expr]:
    """Both sides of ``F_station = node``, or of ``= 0``. All but these ``queues`` cancel."""
    solved = solver.solve(occupancy)
    anchors = by_anchor(occupancy.feeds[station])
    masks = {n: solver.mask(station, flows) for n, flows in anchors.items() if n != node}
    pooled: dict[tuple[tuple[Frontier, Ratio], int], int] = defaultdict(int)
    for anchor in masks.keys() & solved.keys():
        for hit in solved[anchor].hits.items():
            pooled[hit] |= masks[anchor]
    origin = node
    if node is not None and node in solved:
        for hit in solved[node].hits.items():  # a negative mask is subtracted
            pooled[hit] -= sum(masks.values())
        origin = solved[node].sole_level()

    terms: dict[Frontier, list[Expr]] = defaultdict(list)
    for ((source, ratio), count), mask in pooled.items():
        if mask and source.station in queues:
            top, bottom = solver.scale(ratio, abs(mask), source.total)
            factors = [*map(solver.weight_sum, top), *map(solver.inverse, bottom)]
            terms[source].append(Mul(count if mask > 0 else -count, *factors))
    groups: dict[Expr, list[Frontier]] = {S.One: [solved[station]]}
    for source, own in terms.items():
        coefficient = _simplified(Add(*own)) if len(own) > 1 else own[0]
        groups.setdefault(coefficient, []).append(source)

    left = groups.pop(S.One)
    right = solver.numerator(left, origin)
    for coefficient, sources in groups.items():
        state = (-solver.state[source.station] for source in sources)
        right.append(product(Add(*solver.numerator(sources, origin), *state), coefficient))
    return Add(*(solver.state[source.station] for source in left)), Add(*right)


@lru_cache(2**12)
def _simplified(coefficient: Expr) -> Expr:
    """A sum of ratios, with what they share taken out, and if it is short, as one ratio."""
    terms = Add.make_args(coefficient)
    factors = [set(Mul.make_args(term)) for term in terms]
    shared = Mul(*set.intersection(*factors))
    rest = Add(*(term / shared for term in terms))
    return shared * (factor(rest) if contents(rest).size <= _FACTORED else rest)
