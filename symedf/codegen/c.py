"""Print a program as C99 with no branches."""

import re
from collections.abc import Iterator

from sympy import Expr
from sympy.printing.c import C99CodePrinter

from symedf.codegen.blueprint import Blueprint
from symedf.codegen.printer import WIDTH, Code, filled
from symedf.codegen.program import Program, Sort, cost, flattened
from symedf.codegen.statements import Assign, Loop, lowered, solve
from symedf.errors import InputError, quote

# Past either of these, unrolling the sorts takes too long to compile.
_UNROLLED_COST, _UNROLLED_CLASSES = 3000, 16


class C(Code, C99CodePrinter):  # type: ignore[misc]
    """Every function's name starts with the plan's prefix."""

    def __init__(self, plan: Blueprint) -> None:
        if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,39}", plan.prefix):
            cause = f"{quote(plan.prefix)} must be a short C identifier, such as edf"
            raise InputError(cause, "prefix")
        super().__init__(plan)
        self._declared: set[str] = set()
        self.calls: set[str] = set()  # the helpers that what has been printed needs
        programs = [program.steps for program in (plan.baked, plan.general) if program]
        sorts = [step for steps in programs for step in flattened(steps) if isinstance(step, Sort)]
        self.unrolls = all(sum(map(cost, steps)) <= _UNROLLED_COST for steps in programs) and all(
            len(step.parts) <= _UNROLLED_CLASSES for step in sorts
        )

    def include(self, name: str) -> str:
        """The line that includes a header."""
        if not name.isprintable() or re.search(r"""["'\\/]|\?\?""", name):
            raise InputError(f"C cannot include a header named {quote(name)}", "output")
        return f'#include "{name}"'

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
        code = self(value)
        if value.func == solve:
            queue, *pairs = value.args
            for end, column in zip("ua", zip(*pairs)):
                array = f"const double {target}_{end}[] = {{{self.arguments(column)}}};"
                yield self.statement(array, indent)
            code = f"{self.plan.prefix}_solve({queue}, {len(pairs)}, {target}_u, {target}_a)"
        kind = "" if target in self._declared else "double "
        self._declared.add(target)
        yield self.statement(f"{kind}{target} = {code};", indent, comment)

    def _write_Loop(self, loop: Loop, indent: int) -> Iterator[str]:
        yield f"{' ' * indent}for (int pass = 0; pass < {loop.passes}; pass++) {{"
        yield from self._dispatch(loop.body, indent + 4)
        yield " " * indent + "}"

    def _print_AppliedUndef(self, call: Expr) -> str:
        self.calls.add(call.name)
        return f"{self.plan.prefix}_{call.name}({self.arguments(call.args)})"
