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
from symedf.tables.symbolic import SymbolicSolver, _Frontier, _Ratio

_FACTORED = 16  # symbols; a longer coefficient is slow to factor, and seldom shorter for it


def collected(
    solver: SymbolicSolver,
    occupancy: Occupancy,
    station: int,
    node: int | None,
    queues: Container[int],
) -> tuple[Expr, Expr]:
    """Both sides of ``F_station = node``, or of ``= 0``. All but these ``queues`` cancel."""
    solved = solver._solve(occupancy)
    anchors = by_anchor(occupancy.feeds[station])
    masks = {n: solver._mask(station, flows) for n, flows in anchors.items() if n != node}
    pooled: dict[tuple[tuple[_Frontier, _Ratio], int], int] = defaultdict(int)
    for anchor in masks.keys() & solved.keys():
        for hit in solved[anchor].hits.items():
            pooled[hit] |= masks[anchor]
    origin = node
    if node is not None and node in solved:
        for hit in solved[node].hits.items():  # a negative mask is subtracted
            pooled[hit] -= sum(masks.values())
        levels = {level for source, _ in solved[node].hits for level in source.direct}
        origin = levels.pop() if len(levels) == 1 else None

    terms: dict[_Frontier, list[Expr]] = defaultdict(list)
    for ((source, ratio), count), mask in pooled.items():
        if mask and source.station in queues:
            top, bottom = solver._scale(ratio, abs(mask), source.total)
            factors = *map(solver._weights, top), *map(solver._inverse, bottom)
            terms[source].append(Mul(count if mask > 0 else -count, *factors))
    groups: dict[Expr, list[_Frontier]] = {S.One: [solved[station]]}
    for source, own in terms.items():
        groups.setdefault(_simplified(Add(*own)) if len(own) > 1 else own[0], []).append(source)

    left = groups.pop(S.One)
    right = solver._numerator(left, origin)
    for coefficient, sources in groups.items():
        state = (-solver.state[source.station] for source in sources)
        right.append(product(Add(*solver._numerator(sources, origin), *state), coefficient))
    return Add(*(solver.state[source.station] for source in left)), Add(*right)


@lru_cache(2**12)
def _simplified(coefficient: Expr) -> Expr:
    """A sum of ratios, with what they share taken out, and if it is short, as one ratio."""
    shared = Mul(*set.intersection(*(set(Mul.make_args(t)) for t in Add.make_args(coefficient))))
    rest = Add(*(term / shared for term in Add.make_args(coefficient)))
    return shared * (factor(rest) if contents(rest).size <= _FACTORED else rest)
