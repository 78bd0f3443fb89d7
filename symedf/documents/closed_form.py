"""The closed forms of the late fractions, as a section of any document or as JSON."""

import math
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from sympy import Add, Expr, Mul, N, fraction

from symedf.answers.formulas import ClosedForm
from symedf.documents import columns
from symedf.printing.escaping import latex_text, markdown_text
from symedf.printing.exponentials import ExponentialLatex
from symedf.printing.order import is_negative, terms_of
from symedf.printing.templating import Folder, render_template
from symedf.printing.text import Arithmetic, Text

_TEMPLATES = {"text": "txt", "markdown": "md", "latex": "tex"}
_LINE = 330.0  # points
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
    }


def _cancels(form: ClosedForm) -> bool:
    """Whether floats would lose many digits, as they do where rates nearly coincide."""
    for formula in form.late.values():
        terms = [N(term.xreplace(form.values), 20) for term in Add.make_args(formula)]
        if sum(map(abs, terms)) > _CANCELLED * abs(sum(terms)):
            return True
    return False


def _signed(formula: Expr) -> Iterator[tuple[str, Expr]]:
    for n, term in enumerate(terms_of(formula) if formula.is_Add else [formula]):
        if is_negative(term):
            yield "-", Mul(*(x for x in (-term.args[0], *term.args[1:]) if x != 1), evaluate=False)
        else:
            yield "+" * bool(n), term


def _latex_term(tex: ExponentialLatex, room: float, term: Expr) -> str:
    """A term for a paragraph of mathematics: unbroken if it fits, else with no wide fraction."""
    powers = [x for x in Mul.make_args(term) if x.is_Function]
    ratio = Mul(*(x for x in Mul.make_args(term) if not x.is_Function), evaluate=False)
    if not powers:
        return tex(term)
    power = tex(powers[0])
    if ratio == 1:
        return f"{{{power}}}" if power.width <= room else power
    front = tex(ratio)
    shown = rf"\bigl({front}\bigr)" if ratio.is_Add else str(front)
    if front.width + power.width + 12 <= room:
        return f"{{{shown} {power}}}"
    if front.width > room and r"\frac" in front:
        shown = r"\bigl[{}\bigr] \big/ \allowbreak \bigl[{}\bigr]".format(
            *map(tex, fraction(ratio))
        )
    return rf"{shown} \allowbreak {{}}\times{{}}\nobreak {power}"


def write_closed_form(
    form: ClosedForm,
    format: str,
    notation: Mapping[str, str] | None = None,
    width: float = _LINE,
    templates: Folder = None,
) -> str:
    """A section with no heading, in ``"text"``, ``"markdown"`` or ``"latex"`` of this ``width``."""
    tex = ExponentialLatex(notation, named_signs=format == "markdown")
    maths = Text() if format == "text" else tex
    context = {
        "form": form,
        "hazards": [(h, f"{float(x):.10g}") for h, x in form.values.items() if h.name[0] == "h"],
        "cancels": _cancels(form),
        "maths": maths,
        "terms": lambda formula: list(_signed(formula)),
        "term": partial(_latex_term, tex, width - 35 if format == "latex" else math.inf),
        "text": {"markdown": markdown_text, "latex": latex_text}.get(format, str),
        "wrap": columns.wrap,
    }
    return render_template(f"closed_form.{_TEMPLATES[format]}.j2", context, templates)
