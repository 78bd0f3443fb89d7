"""Print an evaluator as C99."""

import re
from collections.abc import Iterable, Iterator
from fractions import Fraction
from math import log2

from sympy import Expr
from sympy.printing.c import C99CodePrinter

from symedf.codegen.blueprint import Blueprint, Programs
from symedf.codegen.lanes import Lanes
from symedf.codegen.printer import BREAK, WIDTH, Code, filled
from symedf.codegen.program import Program, cost
from symedf.codegen.stages import Kernel
from symedf.codegen.statements import Assign, lowered
from symedf.errors import InputError, quote

_COST_PER_VISIT = 14  # of the sweep, in the operations of an unrolled program
# Longer programs take over three seconds to compile.
_LARGEST_PROGRAM = 700
_LARGEST_PAIR = 1000
_FLOAT_RANGE = 10**12  # so that products of a few numbers stay within a float's
_FRAMES = 768  # bytes of stack, for scalars and return addresses


class C(Code, C99CodePrinter):  # type: ignore[misc]
    """Every name starts with the ``plan``'s prefix. An unrolled program has no branches.

    Raises ``InputError`` if the prefix is no identifier, or if a float cannot hold the numbers.
    """

    def __init__(self, plan: Blueprint) -> None:
        if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,39}", plan.prefix):
            cause = f"{quote(plan.prefix)} must be a short C identifier, such as edf"
            raise InputError(cause, "prefix")
        super().__init__(plan)
        self.real = "float" if plan.float32 else "double"
        self._suffix = "f" if plan.float32 else ""
        if plan.float32:
            self._check_range()
        self._declared: set[str] = set()
        self.calls: set[str] = set()  # the helpers that what has been printed needs
        self.choose(_COST_PER_VISIT, _LARGEST_PROGRAM)
        if (
            self.baked
            and self.general
            and cost(self.baked.steps + self.general.steps) > _LARGEST_PAIR
        ):
            self.general = None
        count = len(plan.queues)
        # Compilers vectorise interleaved rows only if they are short; longer go through a block.
        self.lanes = 0 if count <= 4 else max(2, min(32, 1024 // count))
        # The sweep's tables hold each route, then a stop at a station that is never placed.
        self.first_stops: list[int] = []
        self.stops: list[int] = []
        self.rate_places: list[int] = []
        self.shares: list[Fraction] = []
        for flow in plan.numbers.flows:
            self.first_stops.append(len(self.stops))
            self.stops += [*flow.route, count]
            self.rate_places += [*flow.rates, 0]
            self.shares += [flow.share for _ in flow.route]
            self.shares.append(Fraction(0))
        # The sweep keeps the best root of each group of so many stations.
        self.group = count if count <= 12 else 2 ** round(log2(count) / 2)
        self.batches = None
        if not plan.numbers.curved:
            batches = Lanes(plan, Programs(self.baked, self.general), self.first_stops)
            if batches.kernels or batches.passes:
                self.batches = batches

    def _check_range(self) -> None:
        numbers = self.plan.numbers
        given = [*(numbers.default_rates or ()), *(numbers.default_deadlines or ())]
        given += [term.time for term in numbers.load_terms]
        given += [flow.share for flow in numbers.flows]
        if any(x and not Fraction(1, _FLOAT_RANGE) <= abs(x) <= _FLOAT_RANGE for x in given):
            cause = "a float needs rates and deadlines within 1e-12 to 1e12; choose other units"
            raise InputError(cause, "--float", self.plan.network.source)

    def floats(self, values: Iterable[Fraction]) -> list[str]:
        """Literals of the chosen precision. One too small for it would draw a warning."""
        least = 2e-38 if self.plan.float32 else 0
        texts = super().floats(x if abs(x) >= least else Fraction(0) for x in values)
        return [text + self._suffix for text in texts]

    def _one(self) -> str:
        return "1.0" + self._suffix

    def events(self) -> tuple[list[int], list[Fraction]]:
        """With the network's own numbers: what the sweep meets as it falls, and at what levels.

        Event f is the entry of flow f. With curved deadlines and n flows, event n + f is the end
        of its piece.
        """
        numbers = self.plan.numbers
        assert numbers.default_deadlines is not None
        places = [flow.high for flow in numbers.flows]
        if numbers.curved:
            places += [flow.low for flow in numbers.flows]
        levels = [numbers.default_deadlines[place] for place in places]
        falling = sorted(range(len(levels)), key=lambda event: -levels[event])
        return falling, levels

    def weights(self) -> list[Fraction]:
        """The network's own weight at each stop."""
        numbers = self.plan.numbers
        rates = numbers.default_rates
        assert rates is not None
        loads: dict[int, Fraction] = {}  # empty unless normalizing
        for term in numbers.load_terms:
            loads[term.station] = loads.get(term.station, 0) + term.time * rates[term.rate]
        stops = zip(self.shares, self.rate_places, self.stops)
        return [share * rates[rate] / loads.get(j, 1) for share, rate, j in stops]

    def patterns(self) -> tuple[list[str], list[int]]:
        """The regions' patterns in ascending order, as 32-bit words, and each one's region."""
        assert self.plan.listing is not None
        patterns = self.plan.listing.patterns
        regions = sorted(range(len(patterns)), key=lambda region: patterns[region])
        words = []
        for region in regions:
            for shift in range(0, len(self.plan.visits), 32):
                word = (patterns[region] >> shift) & 0xFFFFFFFF
                words.append(f"0x{word:X}")
        return words, regions

    def stack_bytes(self, with_numbers: bool) -> int:
        """A bound on the stack of a call that takes no lanes, if the compiler does not vectorise.

        ``with_numbers`` says whether the call takes its rates and deadlines at run time.
        """
        numbers = self.plan.numbers
        size = 4 if self.plan.float32 else 8
        stations = len(self.plan.queues) + 1
        flows = len(numbers.flows)
        stops = len(self.stops)
        total = _FRAMES + size * (stations + len(numbers.deadlines))  # what locates a region
        total += 8 * (len(self.plan.visits) // 32 + 1)
        program = self.general if with_numbers else self.baked
        if program is not None:
            scalars = cost(program.steps) + 2 * stations + len(numbers.places)
            return total + size * (self.lanes * stations + 2 * scalars)
        total += stations * (5 * size + 24) + 2 * stops + 4 * flows
        if with_numbers:
            total += size * (stops + 2 * flows + stations) + 4 * flows
        return total

    def include(self, name: str) -> str:
        """The line that includes a header. Raises ``InputError`` for a ``name`` that C cannot."""
        if not name.isprintable() or re.search(r"""["'\\/]|\?\?""", name):
            raise InputError(f"C cannot include a header named {quote(name)}", "output")
        return f'#include "{name}"'

    def table(self, name: str, values: Iterable[object], kind: str = "uint16_t") -> str:
        """A constant array of ``values``, of C type ``kind``. The prefix starts its ``name``."""
        items = f",{BREAK}".join(map(str, values))
        return self.statement(f"static const {kind} {self.plan.prefix}_{name}[] = {{{items}}};", 0)

    def statement(self, code: str, indent: int, comment: str = "") -> str:
        """``code``, set ``indent`` spaces in. Its ``comment`` goes beside it if there is room."""
        lines = filled(code, indent, hang=4)
        if not comment:
            return "\n".join(lines)
        beside = f"{lines[0]} /* {comment} */"
        if len(lines) == 1 and len(beside) <= WIDTH:
            return beside
        return "\n".join([f"{' ' * indent}/* {comment} */", *lines])

    def body(self, program: Program, indent: int) -> str:
        """The lines of a ``program``, set ``indent`` spaces in."""
        self._declared = set()
        statements = lowered(self.plan, program.steps, branches=False)
        return "\n".join(self._dispatch(statements, indent))

    def kernel_head(self, number: int, kernel: Kernel) -> str:
        """The declaration of a ``kernel``, which has this ``number`` among the kernels."""
        pointer = f"{self.real} *{self.plan.prefix.upper()}_RESTRICT"
        outputs = [f"{pointer} y{n + 1}" for n in range(len(kernel.results))]
        inputs = [f"const {pointer} x{n + 1}" for n in range(kernel.inputs)]
        parameters = f",{BREAK}".join([f"const {pointer} c", *outputs, *inputs])
        return self.statement(f"static void {self.plan.prefix}_kernel{number}({parameters})", 0)

    def kernel_body(self, kernel: Kernel) -> str:
        """What a ``kernel`` does in the lane i."""
        declared = set()
        statements = []
        for line in kernel.lines:
            value = f",{BREAK}".join(line.operands)
            if line.helper:
                value = f"{self.plan.prefix}_{line.helper}({value})"
            kind = "" if line.target in declared else f"{self.real} "
            declared.add(line.target)
            statements.append(f"{kind}{line.target} = {value};")
        statements += [f"y{n}[i] = {name};" for n, name in enumerate(kernel.results, 1)]
        return "\n".join(self.statement(statement, 8) for statement in statements)

    def _write_str(self, comment: str, indent: int) -> Iterator[str]:
        yield f"{' ' * indent}/* {comment} */"

    def _write_Assign(self, assign: Assign, indent: int) -> Iterator[str]:
        code = f"{assign.target} = {self(assign.value)};"
        if assign.target not in self._declared:
            self._declared.add(assign.target)
            code = f"{self.real} {code}"
        yield self.statement(code, indent, assign.comment)

    def _print_AppliedUndef(self, call: Expr) -> str:
        self.calls.add(call.name)
        return f"{self.plan.prefix}_{call.name}({self.arguments(call.args)})"
