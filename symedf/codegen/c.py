"""Print an evaluator as C99."""

import re
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import accumulate
from math import log2

from sympy import Expr
from sympy.printing.c import C99CodePrinter

from symedf.codegen.blueprint import Blueprint
from symedf.codegen.printer import BREAK, WIDTH, Code, filled
from symedf.codegen.program import Program, cost
from symedf.codegen.statements import Assign, lowered
from symedf.errors import InputError, quote

_COST_PER_VISIT = 14  # of the sweep, in the operations of an unrolled program
_LARGEST_PROGRAM, _LARGEST_PAIR = 700, 1000  # longer ones take over three seconds to compile
_FLOAT_RANGE = 10**12  # so that products of a few numbers stay within a float's
_FRAMES = 768  # bytes of stack, for scalars and return addresses


class C(Code, C99CodePrinter):  # type: ignore[misc]
    """Every name starts with the plan's prefix. An unrolled program has no branches."""

    def __init__(self, plan: Blueprint) -> None:
        if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,39}", plan.prefix):
            cause = f"{quote(plan.prefix)} must be a short C identifier, such as edf"
            raise InputError(cause, "prefix")
        super().__init__(plan)
        self.real, self._suffix = ("float", "f") if plan.float32 else ("double", "")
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
        count, subclasses = len(plan.queues), plan.numbers.subclasses
        # Compilers vectorise interleaved rows only if they are short; longer go through a block.
        self.lanes = 0 if count <= 4 else max(2, min(32, 1024 // count))
        # The sweep's tables hold each route, then a stop at a station that is never placed.
        self.stops = [j for each in subclasses for j in (*each.route, count)]
        self.rate_places = [n for each in subclasses for n in (*each.rates, 0)]
        self.shares = [
            each.share * (j < count) for each in subclasses for j in (*each.route, count)
        ]
        self.first_stops = [0, *accumulate(len(each.route) + 1 for each in subclasses)][:-1]
        self.group = count if count <= 12 else 2 ** round(log2(count) / 2)

    def _check_range(self) -> None:
        numbers = self.plan.numbers
        given = [*(numbers.default_rates or ()), *(numbers.default_deadlines or ())]
        given += [x for *_, x in numbers.load_terms] + [s.share for s in numbers.subclasses]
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

        Event f is the entry of subclass f. With curved deadlines, F + f is the end of its piece.
        """
        numbers = self.plan.numbers
        places = [each.high for each in numbers.subclasses]
        places += [each.low for each in numbers.subclasses] * numbers.curved
        levels = [(numbers.default_deadlines or [])[place] for place in places]
        return sorted(range(len(levels)), key=lambda event: -levels[event]), levels

    def weights(self) -> list[Fraction]:
        """The network's own weight at each stop."""
        numbers = self.plan.numbers
        rates, loads = numbers.default_rates or [], dict.fromkeys(self.stops, Fraction(0))
        for j, rate, time in numbers.load_terms:
            loads[j] += time * rates[rate]
        stops = zip(self.shares, self.rate_places, self.stops)
        return [share * rates[rate] / (loads[j] or 1) for share, rate, j in stops]

    def patterns(self) -> tuple[list[str], list[int]]:
        """The regions' patterns in ascending order, as 32-bit words, and each one's region."""
        assert self.plan.listing is not None
        ranked = sorted((pattern, n) for n, pattern in enumerate(self.plan.listing.patterns))
        shifts = range(0, len(self.plan.visits), 32)
        words = [
            f"0x{pattern >> shift & 0xFFFFFFFF:X}" for pattern, _ in ranked for shift in shifts
        ]
        return words, [n for _, n in ranked]

    def stack_bytes(self, with_numbers: bool) -> int:
        """A bound on the stack of a call, where the compiler does not vectorise."""
        numbers, size = self.plan.numbers, 4 if self.plan.float32 else 8
        stations, flows, stops = len(self.plan.queues) + 1, len(numbers.subclasses), len(self.stops)
        total = _FRAMES + size * (stations + flows)  # the frontiers and anchors of a region
        total += 8 * (len(self.plan.visits) // 32 + 1)
        if program := self.general if with_numbers else self.baked:
            scalars = cost(program.steps) + 2 * stations + len(numbers.places)
            return total + size * (self.lanes * stations + 2 * scalars)
        total += stations * (5 * size + 24) + 2 * stops + 4 * flows
        return total + with_numbers * (size * (stops + 2 * flows + stations) + 4 * flows)

    def include(self, name: str) -> str:
        """The line that includes a header."""
        if not name.isprintable() or re.search(r"""["'\\/]|\?\?""", name):
            raise InputError(f"C cannot include a header named {quote(name)}", "output")
        return f'#include "{name}"'

    def table(self, name: str, values: Iterable[object], kind: str = "uint16_t") -> str:
        """A constant array."""
        items = f",{BREAK}".join(map(str, values))
        return self.statement(f"static const {kind} {self.plan.prefix}_{name}[] = {{{items}}};", 0)

    def statement(self, code: str, indent: int, comment: str = "") -> str:
        """A statement, with its comment beside it if there is room."""
        lines = filled(code, indent, 4)
        if comment and len(lines) == 1 and len(lines[0]) + len(comment) + 7 <= WIDTH:
            return f"{lines[0]} /* {comment} */"
        return "\n".join([f"{' ' * indent}/* {comment} */"] * bool(comment) + lines)

    def body(self, program: Program, indent: int) -> str:
        """The lines of a program."""
        self._declared = set()
        return "\n".join(self._dispatch(lowered(self.plan, program.steps, False), indent))

    def _write_str(self, comment: str, indent: int) -> Iterator[str]:
        yield f"{' ' * indent}/* {comment} */"

    def _write_Assign(self, assign: Assign, indent: int) -> Iterator[str]:
        target, value, comment = assign
        kind = "" if target in self._declared else f"{self.real} "
        self._declared.add(target)
        yield self.statement(f"{kind}{target} = {self(value)};", indent, comment)

    def _print_AppliedUndef(self, call: Expr) -> str:
        self.calls.add(call.name)
        return f"{self.plan.prefix}_{call.name}({self.arguments(call.args)})"
