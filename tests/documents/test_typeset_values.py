"""What is typeset is read back as arithmetic, so a slip in layout cannot change a formula."""

import json
import re
from fractions import Fraction
from itertools import pairwise, product

import pytest
import sympy

import symedf
from benchmarks.families import two_way
from symedf.documents.description import Description
from symedf.documents.report import Report
from symedf.documents.style import Style
from symedf.printing.breaking import Breaker
from symedf.printing.latex import Latex
from symedf.printing.nodes import PositivePart
from tests.support import (
    PARTS,
    numbered,
    paper,
    phi,
    random_network,
    random_states,
    seeds,
    symbol_values,
)
from tests.typeset import BENT, CLINIC, CURVED, Expanding, cited, definitions, displays, rows, value


def halfspace(slack, network):
    """Where an affine function of the state is not negative: its coefficients, up to scale."""
    size = len(network.stations)
    states = ([Fraction(i == j) for i in range(size)] for j in range(-1, size))
    constant, *others = (Fraction(slack(symbol_values(network, state))) for state in states)
    slopes = [other - constant for other in others]
    return tuple(x / max(map(abs, slopes)) for x in (constant, *slopes))


@pytest.mark.parametrize("seed", seeds(12))
def test_what_is_typeset_reads_back_to_the_table(seed):
    network = random_network(seed, 4, 6)
    basis = ("queue", "workload")[seed % 2]
    if seed == 2:  # long enough to hold squares
        network = numbered(two_way(4).routes, range(350, 50, -50), [1, 2, 3, 4, 5, 6])
    network = {4: CLINIC, 8: paper()}.get(seed, network)
    table = symedf.derive(network, basis=basis, numeric=seed % 5 == 0)
    form = "nested" if seed % 3 == 0 else "closed"
    parts = ["equations", "formulas", "table", "inequalities", "lateness"]
    text = symedf.render(table, "latex", form=form, parts=parts, width=180)
    shown = displays(text)
    formulas = rows(text, "table")
    sides = rows(text, "sides")
    lateness = rows(text, "lateness")
    assert list(formulas) == list(sides) == list(lateness) == [region.name for region in table]

    defined = definitions(text)
    assert defined or seed not in (2, 4)

    def excess(label, values):
        values = Expanding(values, defined)
        return value(shown[label][0], values) - value(shown[label][2], values)

    for state in random_states(network, seed, 4):
        result = symedf.evaluate(network, state, basis=basis)
        frontiers = list(result.frontiers.values())
        assert phi(network, frontiers, basis) == state
        values = symbol_values(network, state) | {f"F_{j}": f for j, f in enumerate(frontiers, 1)}
        values = Expanding(values, defined)
        labels = [f"Q{j + 1}" for j in range(len(state))] + cited(" ".join(formulas[result.region]))
        assert [value(shown[label][2], values) for label in labels] == state + frontiers
        holders = (name for name, cells in sides.items() if all(value(f"({cells[-1]},)", values)))
        assert next(holders) == result.region
        verdicts = [
            cell != "never"
            and all(excess(label, values) <= 0 for label in cited(cell))
            and all(value(maths, values) for maths in re.findall(r"\$(.*?)\$", cell))
            for cell in lateness[result.region]
        ]
        assert verdicts[-1] == result.on_time
        assert set(verdicts) == {not d.late_fraction for d in result.departures.values()}

    if form == "closed":
        planes = {
            label: halfspace(lambda values, label=label: excess(label, values), network)
            for label in shown
            if label[0] in "BL"
        }
        boundaries = [shown[label] for label in planes]
        assert all(
            "".join(row).count(f"{x}_{j}") <= 1 for row in boundaries for x in "QW" for j in "1234"
        )
        for region in table:
            below, above = map(cited, sides[region.name][:-1] or ["", ""])
            typeset = {planes[label] for label in above} | {flipped(planes[x]) for x in below}
            assert typeset == halfspaces(region.state_inequalities, network)
            needs = cited(lateness[region.name][-1])
            if needs:
                on_time = halfspaces(region.on_time(), network, with_axes=True)
                assert {flipped(planes[label]) for label in needs} <= on_time


@pytest.mark.parametrize("network", [CURVED, BENT])
def test_a_typeset_curved_table_gives_the_frontiers(network):
    text = symedf.render(network, "latex", parts=["formulas", "table"])
    shown = displays(text)
    formulas = rows(text, "table")
    defined = definitions(text)
    numbers = {symbol.name: Fraction(x) for symbol, x in network.substitutions().items()}
    reached = set()
    for state in product([1, 4, 15, 40, 100], repeat=2):
        result = symedf.evaluate(network, state)
        values = Expanding(numbers | dict(zip(["Q_1", "Q_2"], state)), defined)
        typeset = [value(shown[x][2], values) for x in cited(" ".join(formulas[result.region]))]
        assert typeset == pytest.approx(list(result.frontiers.values()))
        reached.add(result.region)
    assert defined and len(reached) >= 6


@pytest.mark.parametrize("numeric", [False, True])
def test_each_piece_of_h_is_the_mean_excess(numeric):
    jumps = {"cdf": [[10, 0], [20, 0.25], [20, 0.5], [30, 0.5], [50, 1]]}
    network = numbered(
        [[1], [1], [1]], [jumps, {"values": [5, 20], "probabilities": [0.5, 0.5]}, 7]
    )
    functions = Description(network, "queue", numeric).excess_cases()
    for c, (_, cases) in zip(network.classes, functions):
        for y in range(0, 60, 2):
            values = network.substitutions() | {sympy.Symbol("y"): sympy.Integer(y)}
            holding = [
                formula.xreplace(values).doit()
                for formula, where in cases
                if all(x.xreplace(values).doit() for x in where.atoms(sympy.Rel))
            ]
            assert holding and set(holding) == {sympy.Rational(c.deadline.excess(Fraction(y)))}


def test_a_curved_profile_in_h_is_what_lies_above():
    table = symedf.derive(CURVED)
    report = Report(Description(CURVED, "queue"), table, Style())
    for state in product([3, 30, 90], repeat=2):
        result = symedf.evaluate(CURVED, state)
        values = {sympy.Symbol(f"F_{j}"): f for j, f in enumerate(result.frontiers.values(), 1)}
        values |= CURVED.substitutions() | {sympy.Symbol("y"): 150}
        profiles = report.profiles_in(table.region(result.region))
        for station, profile in zip(CURVED.stations, profiles):
            profile = profile.subs(values).replace(
                sympy.Function("H_1"), lambda y: symedf.symbolic_h(CURVED, "video").subs("y", y)
            )
            above = profile.replace(PositivePart, lambda x: sympy.Max(x, 0))
            assert float(above) == pytest.approx(result.profile(station).above(150))


def flipped(plane):
    return tuple(-x for x in plane)


def halfspaces(relations, network, with_axes=False):
    """The relations that hold the state, by default less those that say ``Q_j >= 0``."""
    state = [sympy.Symbol(f"{x}_{j + 1}") for x in "QW" for j in range(len(network.stations))]
    slacks = [(r.gts - r.lts).xreplace(network.substitutions()) for r in relations]
    planes = {
        halfspace(lambda values, x=x: x.xreplace({q: values[q.name] for q in state}), network)
        for x in slacks
        if x.free_symbols
    }
    return {p for p in planes if with_axes or p[0] or sum(map(bool, p)) > 1}


@pytest.mark.parametrize("room", [130, 180, 300])
def test_any_sum_or_product_is_broken_to_fit_and_keeps_its_value(room):
    rates, (x, y) = sympy.symbols("lambda_1:13"), sympy.symbols("y_1 y_2")
    total, spread = sum(rates), sum(a * (x - n * y) for n, a in enumerate(rates[:6]))
    numbers = {s: sympy.Rational(n, 7) for n, s in enumerate([*rates, x, y], 1)}
    values = {s.name: Fraction(v) for s, v in numbers.items()} | {"exp": lambda x: 2**x}
    for formula in (
        x - spread / total**2,
        sympy.prod(a + b for a, b in pairwise(rates)) / sympy.prod(a + x for a in rates),
        (2 + total * x) * sympy.exp(-7 * total) - sympy.exp(-7 * x) * (x / y + total) ** 3,
        sympy.Rational(3**150, 7**80 + 1) * x - sympy.Rational(10**70 + 1, 1000),
    ):
        lines = Breaker(Latex()).lines(formula, room)
        assert len(lines) > 1 and max(line.width for line in lines) <= room
        assert all(re.match(r"(\\q?quad)+ (\+|-|\\times) ", line) for line in lines[1:])
        expected = formula.replace(sympy.exp, lambda x: 2**x).xreplace(numbers)
        assert value(" ".join(lines), values) == Fraction(expected)


def test_numeric_reaches_every_part_and_digits_rounds_them_all():
    table = symedf.derive(paper(), numeric=True, normalize=True)  # every rate is 1/3
    exact = symedf.render(table, parts=PARTS[1:])
    assert not re.search("lambda|y_", exact) and "Q_1 = (400 - F_1)/3 + " in exact
    rounded = symedf.render(table, parts=PARTS[1:], digits=3)
    assert "Q_1 = 0.333*(400 - F_1)" in rounded and "Q_1 = 66.7" in rounded and "/" not in rounded
    latex = symedf.render(table, "latex", parts=PARTS[1:-1], digits=3)
    body = re.sub("10000|2004", "", latex.split("in 10pt")[1])
    assert not re.search(r"\\frac|\\lambda|\d{4}", body)
    assert all("rounded to 3 significant digits" in text for text in (rounded, latex))


def test_text_shows_the_same_formulas_as_json():
    network = random_network(4, 4, 6)
    text = "".join(symedf.render(network, parts=["formulas"]).split())
    for region in json.loads(symedf.render(network, "json"))["regions"]:
        for j, formula in enumerate(region["frontiers"], 1):
            assert f"F_{j}={formula}".replace(" ", "") in text


def test_rounding_reaches_random_deadlines_and_says_what_it_blurs():
    values = {"values": ["1234.5", "1234.4", 50], "probabilities": [0.25, 0.25, 0.5]}
    table = symedf.derive(numbered([[1]], [values]), numeric=True)
    for format in ("text", "latex", "markdown"):
        text = symedf.render(table, format, digits=3)
        assert "1234" not in text and "look alike" in text
        assert "look alike" not in symedf.render(table, format, digits=6)
