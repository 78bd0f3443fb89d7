"""Print a program as JavaScript."""

import json
import re
from collections.abc import Iterable, Iterator
from functools import cache

from sympy.printing.jscode import JavascriptCodePrinter, jscode

from symedf.codegen.blueprint import Blueprint
from symedf.codegen.printer import BREAK, LAST_RESORT, WIDTH, Code, filled, unbroken
from symedf.codegen.program import Program
from symedf.codegen.statements import Assign, When, greater, lesser, lowered
from symedf.frontiers.symbolic import symbolic_phi
from symedf.model.network import Network
from symedf.printing.templating import Folder, render_template

_CALLS = {lesser: "Math.min", greater: "Math.max"}


def as_json(value: object) -> str:
    """JSON in ASCII that cannot end the ``<script>`` element that holds it."""
    return json.dumps(value, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")


def _literal(value: object) -> str:
    """An array may break after its commas."""
    if isinstance(value, list | tuple):
        return "[" + f",{LAST_RESORT}".join(map(_literal, value)) + "]"
    return as_json(value)


class JavaScript(Code, JavascriptCodePrinter):  # type: ignore[misc]
    """An ES module, whose text may also stand inside a ``<script>`` element."""

    cost_per_visit = 14  # of the sweep, in the operations of an unrolled program

    def __init__(self, plan: Blueprint) -> None:
        super().__init__(plan)
        self.choose(self.cost_per_visit)

    @staticmethod
    def comment(text: str, indent: int = 0) -> str:
        """A line of comment, in which no HTML tag or HTML comment opens."""
        harmless = re.sub(r"<(?=[/!A-Za-z])", "< ", text)
        return f"{' ' * indent}// {harmless}".rstrip()

    @staticmethod
    def array(opening: str, items: Iterable[object], closing: str = ";") -> str:
        """An array of numbers, strings or arrays between ``opening`` and ``closing``."""
        inside = f",{BREAK}".join(map(_literal, items))
        line = f"{opening}[{unbroken(inside)}]{closing}"
        if len(line) <= WIDTH:
            return line
        return "\n".join([f"{opening}[", *filled(inside + ",", 2), f"]{closing}"])

    @staticmethod
    def statement(code: str, indent: int = 2) -> str:
        """Printed ``code`` and its semicolon, set ``indent`` spaces in, and broken if long."""
        return "\n".join(filled(f"{code};", indent, hang=2))

    def unpack(self, names: Iterable[str], source: str) -> str:
        """A constant for each of the ``names``, from the array ``source``."""
        parts = [f"{name} = {source}[{n}]" for n, name in enumerate(names)]
        return self.statement("const " + f",{BREAK}".join(parts))

    def body(self, program: Program) -> str:
        """The lines of a function that runs a ``program`` on the state ``q``."""
        variables = dict.fromkeys(step.target for step in program.steps)
        lines = [
            self.unpack(self.plan.queues, "q"),
            self.statement("let " + f",{BREAK}".join(variables)),
            *self._dispatch(lowered(self.plan, program.steps, branches=True), 2),
            self.statement("return [" + f",{BREAK}".join(program.results) + "]"),
        ]
        return "\n".join(lines)

    def flow_rows(self) -> list[tuple[object, ...]]:
        """Each flow's route, the places of its weights, and those of its deadline's two ends."""
        numbers = self.plan.numbers
        rows: list[tuple[object, ...]] = []
        for flow in numbers.flows:
            weights = [numbers.places[name] for name in flow.weights]
            rows.append((flow.route, weights, flow.low, flow.high))
        return rows

    def rate_labels(self) -> list[list[str]]:
        """For each class, what its rates are labelled: its stops, if the state is of workloads."""
        if self.plan.numbers.basis == "queue":
            return [["rate"] for _ in self.plan.network.classes]
        return self.plan.numbers.rate_labels

    def patterns(self) -> list[str]:
        """Each region's visits, as a digit each: 1 if it is queued."""
        assert self.plan.listing is not None
        width = len(self.plan.listing.graph.visits)
        return [f"{pattern:0{width}b}" for pattern in self.plan.listing.patterns]

    def _write_str(self, comment: str, indent: int) -> Iterator[str]:
        yield self.comment(comment, indent)

    def _write_Assign(self, assign: Assign, indent: int) -> Iterator[str]:
        value = assign.value
        if value.func in _CALLS:
            code = f"{_CALLS[value.func]}({self.arguments(value.args)})"
        else:
            code = self(value)
        line = self.statement(f"{assign.target} = {code}", indent)
        if not assign.comment:
            yield line
        elif len(line) + len(assign.comment) + 4 <= WIDTH:
            yield f"{line} {self.comment(assign.comment)}"
        else:
            yield self.comment(assign.comment, indent)
            yield line

    def _write_When(self, when: When, indent: int) -> Iterator[str]:
        pad = " " * indent
        yield f"{pad}if ({' || '.join(map(self, when.conditions))}) {{"
        yield from self._dispatch(when.body, indent + 2)
        yield f"{pad}}}"


@cache
def _visit_mass(is_uniform: bool) -> str:
    """One visit's term of (3.20), at its frontier ``F_2`` after a least frontier of ``F_1``.

    That is Phi at the second of two stations in series. The deadline is the constant ``y_1``, or
    is uniform on [0, 1].
    """
    deadline = {"uniform": [0, 1]} if is_uniform else 1
    mass = symbolic_phi(Network([{"route": [1, 2], "deadline": deadline}]))[2]
    return " ".join(jscode(mass).split())


def explorer_module(plan: Blueprint, templates: Folder = None) -> str:
    """The module of a ``plan``, and with it the profiles and the map Phi that the explorer needs.

    ``templates`` is a user's folder of them, or None. Raises ``InputError`` if one of those fails.
    """
    context = {"plan": plan, "numbers": plan.numbers, "code": JavaScript(plan), "name": "frontiers"}
    masses = {"constant_mass": _visit_mass(False), "uniform_mass": _visit_mass(True)}
    return render_template("inspection.js.j2", context | masses, templates)
