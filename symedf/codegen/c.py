"""Print a program as C99 with no branches."""

from collections.abc import Iterator, Sequence

from symedf.codegen import infix
from symedf.codegen.infix import WIDTH, literal
from symedf.codegen.model import Derived, Model
from symedf.codegen.program import Least, Raise, Repeat, Sort, Step


def statement(code: str, indent: int, comment: str = "") -> str:
    """A statement, wrapped, with its comment beside it if there is room."""
    lines = infix.wrapped(code, indent, 4)
    if comment and len(lines) == 1 and len(lines[0]) + len(comment) + 7 <= WIDTH:
        return f"{lines[0]} /* {comment} */"
    return "\n".join([f"{' ' * indent}/* {comment} */"] * bool(comment) + lines)


def derived_code(variable: Derived) -> str:
    """A derived variable's value."""
    return " + ".join(name if c == 1 else f"{literal(c)} * {name}" for c, name in variable.terms)


def statements(
    model: Model, prefix: str, steps: Sequence[Step], indent: int, declared: Sequence[str] = ()
) -> Iterator[str]:
    """The lines of a program. Guards are ignored: a branch would stop the loop vectorising."""
    pad = " " * indent
    for step in steps:
        if isinstance(step, Repeat):
            yield statement(
                "double " + ", ".join(f"{f} = -HUGE_VAL" for f in step.estimates) + ";", indent
            )
            yield f"{pad}/* Each pass settles one more frontier. */"
            yield f"{pad}for (int pass = 0; pass < {len(step.estimates)}; pass++) {{"
            yield from statements(model, prefix, step.steps, indent + 4, step.estimates)
            yield f"{pad}}}"
        elif isinstance(step, Least):
            least = f"{prefix}_lesser({literal(step.first)}, {step.second})"
            yield f"{pad}const double {step.target} = {least};"
        else:
            yield f"{pad}/* {model.station_comment(step.station)} */"
            target = step.target if step.target in declared else f"double {step.target}"
            if isinstance(step, Sort):
                anchors = ", ".join(literal(part.anchor) for part in step.parts)
                weights = ", ".join(infix.weight([part]) for part in step.parts)
                yield statement(f"const double {step.target}_u[] = {{{anchors}}};", indent)
                yield statement(f"const double {step.target}_a[] = {{{weights}}};", indent)
                arguments = f"{len(step.parts)}, {step.target}_u, {step.target}_a"
                yield f"{pad}{target} = {prefix}_solve({model.queues[step.station]}, {arguments});"
            else:
                yield from _raise(model, prefix, step, target, indent)


def _raise(model: Model, prefix: str, step: Raise, target: str, indent: int) -> Iterator[str]:
    best = step.start
    for group in step.groups:
        for candidate in group.candidates:
            code = infix.expression(candidate, model.queues[step.station])
            code = f"{prefix}_greater({best}, {code})" if best else code
            yield statement(f"{target} = {code};", indent, model.candidate_comment(candidate))
            best = target = step.target
