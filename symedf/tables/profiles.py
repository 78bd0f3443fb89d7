"""A region's lead-time profiles, (3.23), (3.24) and (7.9), as SymPy expressions."""

from collections.abc import Sequence
from dataclasses import dataclass

from sympy import Add, And, Expr, Max, Piecewise, Symbol

from symedf import limits
from symedf.errors import LimitError
from symedf.model.symbols import LEAD_TIME, SHARE
from symedf.printing import notebook
from symedf.printing.latex import Latex
from symedf.printing.nodes import largest
from symedf.printing.text import Text
from symedf.tables.bits import mask_of, members, upper_sets


@dataclass(frozen=True)
class SymbolicProfile:
    """A profile in one region, over the lead time ``y`` and, in ``quantile``, the share ``p``.

    ``total`` is the whole count or work, and ``above`` the part with lead time above ``y``.
    """

    total: Expr
    above: Expr
    cdf: Expr
    density: Expr
    quantile: Expr

    def __repr__(self) -> str:
        return f"<Profile of {Text()(self.total)}, with quantile {Text()(self.quantile)}>"

    def _repr_latex_(self) -> str:
        parts = ("total", "above", "quantile")
        return notebook.array([], [[notebook.label(x), Latex()(getattr(self, x))] for x in parts])


def symbolic_profile(
    weights: dict[int, Expr], top: Sequence[Expr], below: Sequence[int], front: Expr, total: Expr
) -> SymbolicProfile:
    """The profile of the ``weights`` at each anchor. ``top`` and ``below`` go by node."""
    y = Symbol(LEAD_TIME)
    p = Symbol(SHARE)
    start = Max(y, front, evaluate=False)
    above = Add(*(a * Max(top[n] - start, 0, evaluate=False) for n, a in weights.items()))
    height = Add(
        *(Piecewise((a, And(y >= front, y < top[n])), (0, True)) for n, a in weights.items())
    )
    # The quantile solves the station's own equation, with mass (1 - p) * total.
    candidates = []
    for group in highest_sets(below, list(weights)):
        moment = Add(*(weights[n] * top[n] for n in group))
        weight = Add(*(weights[n] for n in group))
        candidates.append((moment - (1 - p) * total) / weight)
    return SymbolicProfile(total, above, 1 - above / total, height / total, largest(candidates))


def highest_sets(below: Sequence[int], anchors: list[int]) -> list[list[int]]:
    """The non-empty sets of anchors that can be the highest few."""
    ranked = sorted(anchors, key=lambda n: -below[n].bit_count())
    higher = (mask_of(n for n in anchors if below[n] >> node & 1) for node in ranked)
    masks = upper_sets(zip(ranked, higher), limits.CLOSED_FORM_TERMS - 1)
    if masks is None:
        raise LimitError(
            f"the quantile is past the limit of {limits.CLOSED_FORM_TERMS:,} terms; "
            "state a deadline_order, or evaluate the profile at a state"
        )
    return [list(members(mask)) for mask in masks]
