"""Print a program, and a table's closed forms, as scalar Python."""

import json
import re
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from symedf.algebra.expression import Inequality
from symedf.codegen import infix
from symedf.codegen.infix import WIDTH, literal
from symedf.codegen.model import Derived, Model
from symedf.codegen.program import Candidate, Least, Raise, Repeat, Sort, Step, Value
from symedf.exact import show
from symedf.tables.forms import Forms


def commented(line: str, long_form: Sequence[str], indent: int, comment: str) -> str:
    """One line if it fits, else the long form; the comment beside it if that fits, else above."""
    if comment and len(line) + len(comment) + 4 <= WIDTH:
        return f"{line}  # {comment}"
    lines = [line] if len(line) <= WIDTH else long_form
    return "\n".join([*[f"{' ' * indent}# {comment}"] * bool(comment), *lines])


def assign(target: str, code: str, indent: int = 4, comment: str = "") -> str:
    """``target = code``, in brackets over several lines if it is long."""
    pad = " " * indent
    long_form = [f"{pad}{target} = (", *infix.wrapped(code, indent + 4), f"{pad})"]
    return commented(f"{pad}{target} = {code}", long_form, indent, comment)


def _assign_if_larger(target: str, code: str, indent: int, comment: str) -> str:
    pad = " " * indent
    long_form = [f"{pad}if {target} < (", *infix.wrapped(f"t := {code}", indent + 4), f"{pad}):"]
    test = commented(f"{pad}if {target} < (t := {code}):", long_form, indent, comment)
    return f"{test}\n{pad}    {target} = t"


def bracketed(opening: str, items: Sequence[str], closing: str = ")", indent: int = 4) -> str:
    """A tuple or call, filled over several lines if it is long."""
    pad = " " * indent
    line = f"{pad}{opening}{', '.join(items)}{',' * (len(items) == 1)}{closing}"
    if len(line) <= WIDTH:
        return line
    lines = [pad + opening, pad + "   "]
    for item in items:
        if len(lines[-1]) + len(item) + 2 > WIDTH and lines[-1].strip():
            lines.append(pad + "   ")
        if len(item) + indent + 5 > WIDTH and not set(item) & set("\"'"):
            lines[-1:] = infix.wrapped(item + ",", indent + 4)
        else:
            lines[-1] += f" {item},"
    return "\n".join([*lines, pad + closing])


def unpack(names: Sequence[str], source: str, indent: int = 4) -> str:
    """``a, b = source``."""
    line = f"{' ' * indent}{', '.join(names)} = {source}"
    return (
        line
        if len(names) > 1 and len(line) <= WIDTH
        else bracketed("(", names, f") = {source}", indent)
    )


def strings(values: Sequence[str]) -> list[str]:
    """String literals, in ASCII so that no two names look alike."""
    return [json.dumps(v) if v.isascii() else ascii(v) for v in values]


def string_tuples(rows: Iterable[Sequence[str]]) -> list[str]:
    """Literals of tuples of strings."""
    return [f"({', '.join(strings(row))}{',' * (len(row) == 1)})" for row in rows]


def exact_numbers(values: Sequence[Fraction]) -> list[str]:
    """``Fraction`` literals."""
    return [f"Fraction({v})" if v.denominator == 1 else f'Fraction("{show(v)}")' for v in values]


def pairs(first: Iterable[int], second: Iterable[int]) -> list[str]:
    """Literals of pairs."""
    return [str(pair) for pair in zip(first, second)]


def masks(values: Iterable[int], bits: int) -> list[str]:
    """Literals of bit masks, in binary while that can be read."""
    return [f"0b{value:0{bits}b}" if bits <= 16 else f"0x{value:X}" for value in values]


def only(names: Iterable[str], readers: Iterable[Derived]) -> list[str]:
    """The names, with ``_`` for each that none of the variables reads."""
    used = {name for variable in readers for _, name in variable.terms}
    return [name if name in used else "_" for name in names]


def _parameters(model: Model, used: Container[str]) -> list[str]:
    names = [*model.rates, *(v.name for v in model.subclass_rates), *model.deadlines]
    return [name if name in used else "_" for name in names]


def general_parameters(model: Model) -> list[str]:
    """The targets into which the general program unpacks its parameters."""
    split = {name for variable in model.subclass_rates for _, name in variable.terms}
    return _parameters(
        model, {*model.rates, *(v.name for v in model.subclass_rates), *model.deadlines} - split
    )


def derived_code(variable: Derived) -> str:
    """A derived variable's value, with no float in it so that it stays exact."""
    return " + ".join(
        name
        + f" * {c.numerator}" * (c.numerator != 1)
        + f" / {c.denominator}" * (c.denominator != 1)
        for c, name in variable.terms
    )


def statements(model: Model, steps: Sequence[Step], indent: int = 4) -> Iterator[str]:
    """The lines of a program. Comparisons beat calls of ``min`` and ``max`` several times over."""
    pad = " " * indent
    for step in steps:
        if isinstance(step, Least):
            first, second = literal(step.first), literal(step.second)
            yield f"{pad}{step.target} = {first}"
            yield f"{pad}if {second} < {first}:\n{pad}    {step.target} = {second}"
        elif isinstance(step, Repeat):
            yield from (f"{pad}{name} = -inf" for name in step.estimates)
            yield f"{pad}for _ in range({len(step.estimates)}):  # each pass settles one more"
            yield from statements(model, step.steps, indent + 4)
        else:
            yield f"{pad}# {model.station_comment(step.station)}"
            if isinstance(step, Sort):
                yield sort_call(model, step, indent)
            else:
                yield from _raise(model, step, indent)


def sort_call(model: Model, step: Sort, indent: int) -> str:
    """A call of the helper that orders many classes at run time."""
    pairs = [f"({literal(part.anchor)}, {infix.weight([part])})" for part in step.parts]
    return bracketed(f"{step.target} = _solve({model.queues[step.station]}, [", pairs, "])", indent)


def _raise(model: Model, step: Raise, indent: int) -> Iterator[str]:
    target = step.target

    def write(how: Callable[[str, str, int, str], str], candidate: Candidate, depth: int) -> str:
        code = infix.expression(candidate, model.queues[step.station])
        return how(target, code, depth, model.candidate_comment(candidate))

    if step.start is not None:
        yield f"{' ' * indent}{target} = {step.start}"
    for guard, candidates in step.groups:
        depth = indent
        if guard is not None:
            yield f"{' ' * indent}if {target} < {literal(guard)}:"
            depth += 4
        elif step.start is not None:
            yield from (write(_assign_if_larger, candidate, depth) for candidate in candidates)
            continue
        *others, fullest = candidates
        yield write(assign, fullest, depth)
        if doubts := _doubts(fullest, others):
            yield f"{' ' * depth}if {' or '.join(f'{target} >= {literal(x)}' for x in doubts)}:"
            depth += 4
        how = assign if len(doubts) == len(others) == 1 else _assign_if_larger
        yield from (write(how, candidate, depth) for candidate in others)


def _doubts(fullest: Candidate, others: Sequence[Candidate]) -> list[Value]:
    """A candidate beats all those within it, unless it reaches an anchor that one leaves out.

    Equality counts: an anchor not yet known is minus infinity, and so then is the candidate.
    """
    if not all(part in fullest for other in others for part in other):
        return []
    left_out = [p.anchor for p in fullest if not all(p in other for other in others)]
    constants = sorted(x for x in left_out if isinstance(x, Fraction))
    doubts: list[Value] = [*constants[:1], *(x for x in left_out if isinstance(x, str))]
    return doubts if len(doubts) <= 2 else []


class RegionCode(NamedTuple):
    """The body of one region's function."""

    name: str
    docstring: list[str]
    comments: list[str]
    lines: list[str]


def region_code(model: Model, forms: Forms, form: str) -> RegionCode:
    """A region's formulas, with only the parameters that they read unpacked."""
    formulas = [
        re.sub(r"\b[QW]_", "q", str(value))
        .replace("F_", "f")
        .replace("*", " * ")
        .replace("/", " / ")
        for value in forms.frontiers(form)
    ]
    used = set(re.findall(r"\w+", " ".join(formulas)))
    lines = [unpack(model.queues, "q"), unpack(_parameters(model, used), "p")]
    order = forms.cell.top_down() if form == "nested" else range(len(formulas))
    lines += [assign(f"f{j + 1}", formulas[j]) for j in order]
    lines.append(bracketed("return (", [f"f{j + 1}" for j in range(len(formulas))]))

    def sides(sign: str, relations: Sequence[Inequality]) -> str:
        return ", ".join(f"{left}\0{sign}\0{right}" for left, _, right in relations).replace(
            "F_", "f"
        )

    where = f'"""The frontiers where {sides(">=", forms.inequalities())}'
    if conditions := forms.conditions():
        where += f"; it exists if {sides('>', conditions)}"
    comments = [
        model.queued_comment(j, [flow for flow, _ in feed])
        for j, feed in enumerate(forms.cell.feeds)
    ]
    return RegionCode(forms.name, infix.wrapped(where + '."""', 4), comments, lines)
