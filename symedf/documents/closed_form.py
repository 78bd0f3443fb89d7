"""The closed forms of the late fractions, as a section of any document or as JSON."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

from sympy import Add, Basic, Expr, Mul, N, Pow, Rel, Symbol

from symedf.documents import columns
from symedf.documents.grid import Numbered, legend
from symedf.documents.layout import Layout
from symedf.documents.page import DOCUMENT_WIDTH, ONE_COLUMN_WIDTH
from symedf.documents.registry import FORMATS
from symedf.exact import TINY, show
from symedf.model import symbols
from symedf.model.flows import flows_of
from symedf.printing.abbreviations import Abbreviations
from symedf.printing.escaping import ESCAPES
from symedf.printing.estimates import Digits, two_digits
from symedf.printing.latex import Latex
from symedf.printing.nodes import Chain, chain, chained, relation
from symedf.printing.order import is_negative, terms_of
from symedf.printing.templating import Folder, render_template
from symedf.printing.text import Arithmetic, Text, needs_fractions

if TYPE_CHECKING:  # every table's document imports this module, and most need no NumPy
    from symedf.answers.long_run.formulas import ClosedForm
    from symedf.answers.long_run.prediction import Prediction

_CANCELLED = 1e4  # terms this many times their sum need a word of warning
_READABLE_LINES = 6

Sentence = list[str]
"""Pieces of text, some of which are ``Digits``."""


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


def _late_relations(form: ClosedForm) -> list[Rel]:
    """Each class's formula. One that an earlier class has too is not repeated."""
    first: dict[Expr, Symbol] = {}
    late = []
    for k, formula in enumerate(form.late.values()):
        own = Symbol(symbols.late_fraction_name(k))
        is_new = first.setdefault(formula, own) == own or formula.is_Number
        late.append(relation(own, "==", formula if is_new else first[formula]))
    return late


def is_readable(form: ClosedForm) -> bool:
    """Whether the formulas take six lines of a page at most, or else one line each."""
    written = [item for item in _late_relations(form) if not item.rhs.is_Atom]
    lines = Layout(Latex(), DOCUMENT_WIDTH).line_count(written) if written else 0
    return lines <= max(_READABLE_LINES, len(written))


def _scope(prediction: Prediction) -> list[Sentence]:
    """What the refined model's formulas are, and how far they lie from its numbers."""
    from symedf.answers.long_run.formulas import LEFT_OUT
    from symedf.answers.long_run.prediction import shown_late

    if prediction.model != "refined":
        return []
    sentences = [
        ["Each formula is that of the heavy-traffic chain, for the cut that binds its class."],
        [f"It leaves out {LEFT_OUT}, which the predicted numbers allow for."],
    ]
    near: Sentence = []
    far = []
    for name, value in _values(prediction.closed_form).items():
        late = prediction.late[name]
        shown = Digits(two_digits(max(value, TINY) if late else value))
        if value <= 2 * late and late <= 2 * value:
            near += [", ", shown, f" for class {name}"]
            continue
        sentence = [f"For class {name} the formula gives ", shown]
        sentence += [", which is not its late fraction of ", Digits(shown_late(prediction, name))]
        far.append([*sentence, ": what it leaves out decides."])
    if near:
        sentences.append(["With the network's numbers it gives ", *near[1:], "."])
    return sentences + far


def _written(format: str, sentence: Sentence) -> str:
    pieces = []
    for piece in sentence:
        is_number = format == "latex" and isinstance(piece, Digits)
        pieces.append(Digits(piece).latex() if is_number else ESCAPES[format](piece))
    return "".join(pieces)


def _cuts(prediction: Prediction) -> list[str]:
    """What each numbered cut holds."""
    from symedf.answers.long_run.formulas import cut_shares

    names = prediction.network.class_names
    phrases = []
    for n, shares in enumerate(cut_shares(prediction.closed_form), 1):
        held = [
            names[k] if share == 1 else f"the most urgent {show(share)} of {names[k]}"
            for k, share in shares
        ]
        phrases.append(f"cut {n} holds {', '.join(held)}")
    return phrases


def _has_partial_cut(form: ClosedForm) -> bool:
    from symedf.answers.long_run.formulas import cut_shares

    return any(share < 1 for shares in cut_shares(form) for _, share in shares)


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


def _is_hazard(symbol: Basic) -> bool:
    return bool(symbol.name[0] == symbols.HAZARD)


def write_closed_form(
    prediction: Prediction,
    format: str,
    notation: Mapping[str, str] | None = None,
    width: float = ONE_COLUMN_WIDTH,
    templates: Folder = None,
    numbered: bool = False,
    *,
    prefix: str | None = None,
    names: Abbreviations | None = None,
) -> str:
    """A section with no heading, in ``"text"``, ``"markdown"`` or ``"latex"`` of this ``width``.

    Unless the document has ``numbered`` the classes and stations, it says which is which. LaTeX's
    equations have labels if there is a ``prefix``, and share the abbreviations ``names``.
    """
    from symedf.documents.hazards import HazardDefinitions, equalities

    form = prediction.closed_form
    network = prediction.network
    late = _late_relations(form)
    fractions = needs_fractions([*late, *form.assumptions])
    printer = partial(Latex, notation, named_signs=format == "markdown")
    tex = printer(fractions=fractions)
    about = HazardDefinitions(network)
    hazards = {h: x for h, x in form.values.items() if _is_hazard(h)}
    deadlines = {y: x for y, x in form.values.items() if not _is_hazard(y)}
    definitions = about.definitions() if hazards else []
    assumed = _assumed(form)
    key = legend("Classes", network.class_names) + legend("Stations", network.stations)
    context = {
        "late": late,
        "numbered_late": [Numbered(k, f"p{k}", x) for k, x in enumerate(late, 1)],
        "scope": [_written(format, sentence) for sentence in _scope(prediction)],
        "about": about,
        "definitions": definitions,
        "assumed": assumed,
        "order": [x for x in assumed if not _is_hazard(x.args[0].lhs)],
        "ties": [x for x in assumed if _is_hazard(x.args[0].lhs)],
        "cuts": _cuts(prediction),
        "has_partial_cut": _has_partial_cut(form),
        "legend": "" if numbered else key.strip(),
        "given": [*equalities(deadlines), *about.given()],
        "hazards": list(equalities(hazards)),
        "has_subclasses": any(flow.part for flow in flows_of(network)),
        "divides": any(
            x.exp < 0 for f in form.late.values() for x in f.atoms(Pow) if x.base.is_Add
        ),
        "cancels": _cancels(form),
        "maths": Text(fractions=fractions) if format == "text" else tex,
        "number": Text() if format == "text" else printer(),
        "layout": Layout(tex, width, names),
        "number_layout": Layout(printer(), width),
        "prefix": prefix,
        "terms": lambda formula: list(_signed(formula)),
        "text": ESCAPES[format],
        "wrap": columns.wrap,
        "prose": columns.prose,
        "unbroken": columns.unbroken,
    }
    return render_template(f"closed_form{FORMATS[format].extensions[0]}.j2", context, templates)
