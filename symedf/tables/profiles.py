"""A region's lead-time profiles, (3.23), (3.24) and (7.9), as SymPy expressions."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from symedf import limits
from symedf.bits import mask_of, members, upper_sets
from symedf.errors import InputError, LimitError
from symedf.tables.forms import Forms

if TYPE_CHECKING:
    import sympy


@dataclass(frozen=True)
class SymbolicProfile:
    """A profile in one region, over the lead time ``y`` and, in ``quantile``, the share ``p``.

    ``total`` is the whole count or work, and ``above`` the part with lead time above ``y``.
    """

    total: sympy.Expr
    above: sympy.Expr
    cdf: sympy.Expr
    density: sympy.Expr
    quantile: sympy.Expr


def symbolic_profile(forms: Forms, station: int, customer_class: int | None) -> SymbolicProfile:
    """The profile of a station, or of one class at it."""
    from sympy import Add, And, Max, Piecewise, Symbol, symbols

    weights: dict[int, sympy.Expr] = {}
    for flow, weight, anchor in forms.bands(station):
        if customer_class in (None, forms.skeleton.flows[flow].customer_class):
            weights[anchor] = weights.get(anchor, 0) + weight.to_sympy()
    if not weights:
        raise InputError(f"the class is not queued at this station in region {forms.name}")

    y, p = symbols("y p")
    front = forms.values[station].to_sympy()
    top = {anchor: forms.values[anchor].to_sympy() for anchor in weights}
    total = Symbol(forms.formulas.state[station])
    if customer_class is not None:
        total = Add(*(a * (top[n] - front) for n, a in weights.items()))
    start = Max(y, front, evaluate=False)
    above = Add(*(a * Max(top[n] - start, 0, evaluate=False) for n, a in weights.items()))
    height = Add(
        *(Piecewise((a, And(y >= front, y < top[n])), (0, True)) for n, a in weights.items())
    )
    # The quantile solves the station's own equation, with mass (1 - p) * total.
    candidates = [
        (Add(*(weights[n] * top[n] for n in group)) - (1 - p) * total)
        / Add(*(weights[n] for n in group))
        for group in _upper_sets(forms, list(weights))
    ]
    quantile = Max(*candidates, evaluate=False) if len(candidates) > 1 else candidates[0]
    return SymbolicProfile(total, above, 1 - above / total, height / total, quantile)


def _upper_sets(forms: Forms, anchors: list[int]) -> list[list[int]]:
    """The non-empty sets of anchors that can be the highest few."""
    below = forms.cell.below
    ranked = sorted(anchors, key=lambda n: -below[n].bit_count())
    higher = (mask_of(n for n in anchors if below[n] >> node & 1) for node in ranked)
    masks = upper_sets(zip(ranked, higher), limits.CLOSED_FORM_TERMS - 1)
    if masks is None:
        raise LimitError(
            f"the quantile is past the limit of {limits.CLOSED_FORM_TERMS:,} terms; "
            "state a deadline_order, or evaluate the profile at a state"
        )
    return [list(members(mask)) for mask in masks]
