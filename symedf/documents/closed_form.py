"""The closed forms of the late fractions, as a section of any document or as JSON."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from sympy import Add, Expr, Float, Mul, N, Pow, Rational, Rel, Symbol

from symedf.documents import columns
from symedf.documents.grid import legend
from symedf.documents.layout import Layout
from symedf.documents.page import ONE_COLUMN_WIDTH
from symedf.documents.registry import FORMATS
from symedf.exact import TINY
from symedf.model import symbols
from symedf.model.flows import flows_of
from symedf.model.network import Network
from symedf.printing.escaping import ESCAPES
from symedf.printing.estimates import two_digits
from symedf.printing.latex import Latex
from symedf.printing.nodes import Chain, chain, chained, relation
from symedf.printing.order import contents, is_negative, terms_of
from symedf.printing.templating import Folder, render_template
from symedf.printing.text import Arithmetic, Text

if TYPE_CHECKING:  # every table's document imports this module, and most need no NumPy
    from symedf.answers.long_run.formulas import ClosedForm
    from symedf.answers.long_run.prediction import Prediction

_CANCELLED = 1e4  # terms this many times their sum need a word of warning


def closed_form_data(form: ClosedForm) -> dict[str, Any]:
    """Formulas as Python arithmetic with ``exp`` and ``log``; values as exact text."""
    code = Arithmetic()
    return {
        "late": {name: code(formula) for name, formula in form.late.items()},
        "assumptions": list(map(code, form.assumptions)),
        "definitions": list(map(code, form.definitions)),
        "values": {symbol.name: str(value) for symbol, value in form.values.items()},
        "cancels": _cancels(form),
        "cuts": [list(cut) for cut in form.cuts],
        "gives": _values(form),
    }


def _term_values(form: ClosedForm, formula: Expr) -> list[Expr]:
    return [N(term.xreplace(form.values), 20) for term in Add.make_args(formula)]


def _cancels(form: ClosedForm) -> bool:
    """Whether floats would lose many digits, as they do where rates nearly coincide."""
    for formula in form.late.values():
        terms = _term_values(form, formula)
        if sum(abs(term) for term in terms) > _CANCELLED * abs(sum(terms)):
            return True
    return False


def _values(form: ClosedForm) -> dict[str, float]:
    """What each formula gives with the network's numbers."""
    return {
        name: float(N(formula.xreplace(form.values), 15, maxn=500))
        for name, formula in form.late.items()
    }


def _scope(prediction: Prediction) -> list[str]:
    """Sentences on what the refined model's formulas are, and how far from its numbers."""
    from symedf.answers.long_run.formulas import LEFT_OUT
    from symedf.answers.long_run.prediction import shown_late

    if prediction.model != "refined":
        return []
    sentences = [
        "Each formula is that of the heavy-traffic chain, for the cut that binds its class. "
        f"It leaves out {LEFT_OUT}, which the predicted numbers include."
    ]
    near = []
    far = []
    for name, value in _values(prediction.closed_form).items():
        late = prediction.late[name]
        shown = two_digits(max(value, TINY) if late else value)
        if value <= 2 * late and late <= 2 * value:
            near.append(f"{shown} for class {name}")
        else:
            far.append(
                f"For class {name} the formula gives {shown}, which is not its late fraction of "
                f"{shown_late(prediction, name)}: what it leaves out decides."
            )
    if near:
        sentences.append(f"With the network's numbers it gives {', '.join(near)}.")
    cuts = prediction.closed_form.cuts
    if cuts:
        numbered = "; ".join(f"{n} is {', '.join(cut)}" for n, cut in enumerate(cuts, 1))
        far.append(f"A further index on a hazard or decay numbers its cut: {numbered}.")
    return sentences + far


def _signed(formula: Expr) -> Iterator[tuple[str, Expr]]:
    for n, term in enumerate(terms_of(formula) if formula.is_Add else [formula]):
        if is_negative(term):
            factors = [-term.args[0], *term.args[1:]]
            yield "-", Mul(*(factor for factor in factors if factor != 1), evaluate=False)
        else:
            yield ("+" if n else ""), term


def _assumed(form: ClosedForm) -> list[Chain]:
    """The order of the deadlines in one chain, and each set of equal symbols in another."""
    equal: dict[Expr, list[Expr]] = {}
    for tie in form.assumptions:
        if tie.rel_op == "==":
            equal.setdefault(tie.rhs, []).append(tie.lhs)
    ordered = chained(x for x in form.assumptions if x.rel_op != "==")
    return ordered + [chain([*symbols, value], "==") for value, symbols in equal.items()]


def _short(number: Rational) -> Expr:
    return number if number.q <= 10**4 else Float(f"{float(number):.10g}")


def _given(network: Network, form: ClosedForm) -> Iterator[Rel]:
    """The network's numbers, for the rates and deadlines that the formulas name."""
    values = network.substitutions()
    for k, (c, route) in enumerate(zip(network.classes, network.routes)):
        for j, mu in zip(route, c.service_rate or ()):
            values[Symbol(symbols.service_rate_name(k, j))] = Rational(mu)
            values[Symbol(symbols.station_rate_name(j))] = Rational(mu)
    used = set().union(*(x.free_symbols for x in (*form.definitions, *form.assumptions)))
    for symbol in sorted(used & values.keys(), key=contents):
        yield relation(symbol, "==", _short(values[symbol]))


def write_closed_form(
    prediction: Prediction,
    format: str,
    notation: Mapping[str, str] | None = None,
    width: float = ONE_COLUMN_WIDTH,
    templates: Folder = None,
    numbered: bool = False,
) -> str:
    """A section with no heading, in ``"text"``, ``"markdown"`` or ``"latex"`` of this ``width``.

    Unless the document has ``numbered`` the classes and stations, it says which is which.
    """
    form = prediction.closed_form
    network = prediction.network
    tex = Latex(notation, named_signs=format == "markdown")
    first: dict[Expr, Symbol] = {}
    late = []
    for k, formula in enumerate(form.late.values()):
        own = Symbol(symbols.late_fraction_name(k))
        is_new = first.setdefault(formula, own) == own or formula.is_Number
        late.append(relation(own, "==", formula if is_new else first[formula]))
    names = legend("Classes", network.class_names) + legend("Stations", network.stations)
    context = {
        "late": late,
        "scope": _scope(prediction),
        "definitions": form.definitions,
        "assumed": _assumed(form),
        "legend": "" if numbered else names.strip(),
        "given": list(_given(network, form)),
        "has_subclasses": any(flow.part for flow in flows_of(network)),
        "divides": any(
            x.exp < 0 for f in form.late.values() for x in f.atoms(Pow) if x.base.is_Add
        ),
        "hazards": [
            relation(h, "==", _short(x))
            for h, x in form.values.items()
            if h.name[0] == symbols.HAZARD
        ],
        "cancels": _cancels(form),
        "maths": Text() if format == "text" else tex,
        "layout": Layout(tex, width),
        "terms": lambda formula: list(_signed(formula)),
        "text": ESCAPES[format],
        "wrap": columns.wrap,
    }
    return render_template(f"closed_form{FORMATS[format].extensions[0]}.j2", context, templates)
