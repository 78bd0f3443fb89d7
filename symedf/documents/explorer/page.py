"""Put the page together: its layout, its data, the generated evaluator, its script and style."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from sympy import Symbol

from symedf import limits
from symedf.answers.state.caveats import HEAVY_TRAFFIC, pool_warnings
from symedf.codegen.blueprint import Blueprint
from symedf.codegen.javascript import as_json, explorer_module
from symedf.codegen.parameters import Parameters
from symedf.documents.explorer.placeholders import with_placeholders
from symedf.documents.explorer.regions import RegionData
from symedf.documents.report import Report
from symedf.documents.style import Style
from symedf.errors import InputError, LimitError
from symedf.exact import show, to_float
from symedf.model.structure import has_pools, has_repeats
from symedf.model.symbols import frontier_name, intensity_name, weight_name
from symedf.model.weights import has_weights
from symedf.printing.mathml import symbol_markup
from symedf.printing.templating import render_template
from symedf.tables.internal import shares_of, whole_table
from symedf.tables.table import Table

_STYLES = ("theme.css", "layout.css", "controls.css", "map.css", "profiles.css", "formulas.css")
_FIRST_SCRIPT = "main.js"
_IMPORT = re.compile(r'^import [^;]* from "\./(.+)";\n', re.MULTILINE)
_EVALUATOR = "evaluator.js"  # no file: the generated module stands in an element of its own


class Field(NamedTuple):
    """A rate or a deadline that can be edited, and what it is in words."""

    symbol: str
    words: str


class Page:
    """What the page's template reads."""

    def __init__(self, report: Report, style: Style) -> None:
        about = report.about
        self.network = report.network
        self.numbers = Parameters(self.network, about.basis, about.normalize)
        self.quantity = "queue" if about.basis == "queue" else "workload"
        self.has_placeholders = not self.numbers.complete
        self.is_beyond_paper = has_pools(self.network) or has_repeats(self.network)
        self.warnings = list(pool_warnings(self.network)) if about.basis == "workload" else []
        self.frontiers = [frontier_name(j) for j in range(len(self.network.stations))]
        self.table = _whole_table(report)
        self.regions = None
        if self.table is not None:
            scaled = {Symbol(queue): Symbol(load) * Symbol(queue) for queue, load in self._loads()}
            self.regions = RegionData(
                self.table, report.form, scaled, style.notation, report.progress
            )
        self._style = style

    def _loads(self) -> list[tuple[str, str]]:
        """If normalizing, the symbols of each station's queue and of its traffic intensity."""
        if not self.numbers.normalize:
            return []
        return [(queue, intensity_name(j)) for j, queue in enumerate(self.numbers.state_symbols)]

    @staticmethod
    def math(symbol: str) -> str:
        """A symbol as a MathML element."""
        return f"<math>{symbol_markup(symbol)}</math>"

    def rate_fields(self, k: int) -> list[Field]:
        """Class ``k``'s arrival rate, or for workloads its intensity at each station."""
        name = self.network.class_names[k]
        if self.numbers.basis == "queue":
            return [Field(self.numbers.rates[k], f"Arrival rate of {name}")]
        fields = []
        for j in self.network.routes[k]:
            words = f"Work that {name} brings to {self.network.stations[j]} in unit time"
            fields.append(Field(weight_name("workload", k, j), words))
        return fields

    def deadline_fields(self, k: int) -> list[Field]:
        """Class ``k``'s deadline, or the values or knots of its random one."""
        name = self.network.class_names[k]
        first = sum(map(len, self.numbers.times[:k]))
        symbols = self.numbers.deadlines[first : first + len(self.numbers.times[k])]
        if len(symbols) == 1:
            return [Field(symbols[0], f"Deadline of {name}")]
        return [Field(y, f"Point {n} of the deadline of {name}") for n, y in enumerate(symbols, 1)]

    def spread(self, k: int) -> str:
        """Class ``k``'s random deadline in words and symbols, as HTML. Empty for a constant."""
        flows = [flow for flow in self.numbers.flows if flow.customer_class == k]
        pieces = []
        for flow in flows:
            words = self.math(self.numbers.deadlines[flow.low])
            if flow.low != flow.high:
                words = f"uniform from {words} to {self.math(self.numbers.deadlines[flow.high])}"
            if flow.share < 1:
                words += f" with probability {show(flow.share)}"
            pieces.append(words)
        return ", or ".join(pieces) if len(self.numbers.times[k]) > 1 else ""

    def _load_terms(self) -> list[tuple[int, int, float]]:
        """What each rate adds to a station's traffic intensity. Empty if some rate is not given."""
        if not has_weights(self.network, "workload"):
            return []
        terms = Parameters(self.network, self.numbers.basis, normalize=True).load_terms
        return [(term.station, term.rate, to_float(term.time)) for term in terms]

    @property
    def shows_parts(self) -> bool:
        """Whether some formula holds the rate of only a part of a class."""
        return bool(self.regions and self.regions.mathml.symbols & set(self.numbers.subclass_rates))

    @property
    def shares(self) -> list[float] | None:
        """Each region's share of time at the network's own numbers, if they were asked for."""
        shares = None if self.table is None else shares_of(self.table)
        return None if shares is None else list(shares.values)

    def data(self) -> str:
        """All that the script is told, as JSON."""
        numbers = self.numbers
        filled = Parameters(with_placeholders(self.network, numbers.basis), numbers.basis, False)
        values = [*(filled.default_rates or ()), *(filled.default_deadlines or ())]
        parameters = [*numbers.rates, *numbers.deadlines]
        names = {*parameters, *numbers.state_symbols, *self.frontiers}
        data: dict[str, Any] = {
            "quantity": self.quantity,
            "queues": numbers.state_symbols,
            "frontiers": self.frontiers,
            "rates": numbers.rates,
            "deadlines": numbers.deadlines,
            "opening": dict(zip(parameters, map(to_float, values))),
            "loadTerms": self._load_terms(),
            "heavyTraffic": float(HEAVY_TRAFFIC),
            "digits": self._style.digits,
            "table": None,
        }
        if self.regions:
            names |= self.regions.mathml.symbols
            data["table"] = {
                "hasClosed": self.regions.has_closed,
                "openingForm": self.regions.opening_form,
                "shares": self.shares,
                "queued": self.regions.queued,
                "formulas": self.regions.formulas,
                "relations": self.regions.relations,
                "regions": self.regions.regions,
            }
        data["symbols"] = {name: symbol_markup(name) for name in sorted(names)}
        return as_json(data)

    def evaluator(self) -> str:
        """The generated module."""
        return explorer_module(Blueprint(self.numbers, self.table), self._style.templates)

    @staticmethod
    def script() -> str:
        """The page's own modules as one, each after those that it imports."""
        return "\n".join(_modules(_FIRST_SCRIPT, {_EVALUATOR}))

    @staticmethod
    def stylesheet() -> str:
        """The page's style sheets as one."""
        return "\n".join(render_template(name, {}) for name in _STYLES)


def _modules(name: str, seen: set[str]) -> Iterator[str]:
    """The text of a module, less its imports, after that of the modules not yet ``seen``."""
    seen.add(name)
    text = render_template(name, {})
    for imported in _IMPORT.findall(text):
        if imported not in seen:
            yield from _modules(imported, seen)
    yield _IMPORT.sub("", text)


def _whole_table(report: Report) -> Table | None:
    """The symbolic table, since rates and deadlines can be edited. None if it is too large."""
    if not report.has_table:
        return None
    table = report.table
    try:
        return whole_table(table, numeric=False, max_regions=max(len(table), limits.CODE_REGIONS))
    except LimitError:
        return None


def write_html(report: Report, style: Style) -> Iterator[str]:
    """The explorer of a ``report``'s network.

    Raises ``InputError`` if the ``style`` asks for only some regions, or a user's template fails.
    """
    if style.covered:
        raise InputError("the page needs every region; use --shares to see the busiest", "cover")
    context = {"page": Page(report, style), "limits": limits}
    return iter([render_template("explorer.html.j2", context, style.templates)])
