"""A user's own expressions in the documents' notation."""

from fractions import Fraction

import pytest
import sympy
from sympy import Rational, sqrt

import symedf
from symedf.documents.expressions import latex
from tests.support import compile_latex

Q, F, Y, RATE, ALPHA, N = sympy.symbols("Q_1 F_1 y_1 lambda_1 alpha n")
CASES = [
    (Y - sqrt(Q / RATE), r"y^*_1 - \sqrt{\frac{Q_1}{\lambda_1}}"),
    (Q / sqrt(RATE + 1), r"\frac{Q_1}{\sqrt{1 + \lambda_1}}"),
    (ALPHA * sympy.Symbol("x_max"), r"\alpha x_{max}"),
    (sympy.symbols("lambda_1_2 rho_1_2 y_3_28"), r"(\lambda_{1b}, \rho_{1,2}, y^*_{3ab})"),
    (Rational(25, 16) * Q, r"1.5625 Q_1"),
    (Rational(25, 16) * Q + Rational(25, 24) * F, r"\frac{25 F_1}{24} + \frac{25 Q_1}{16}"),
    (sympy.Ne(F, Y), r"F_1 \ne y^*_1"),
    (Fraction(-1, 3), r"-\frac{1}{3}"),
    (Q - sympy.oo * Y, r"Q_1 - \infty y^*_1"),
    (Q * sympy.Sum(N, (N, 1, 3)), r"Q_1 (\sum_{n=1}^{3} n)"),
]


@pytest.mark.parametrize(("expression", "expected"), CASES)
def test_expressions_are_set_in_the_papers_notation(expression, expected):
    assert latex(expression) == expected


def test_a_formula_is_set_as_in_the_document():
    notation = {"y": "d", "lambda": r"\alpha"}
    table = symedf.derive("kruk2004")
    document = symedf.render(table, "latex", parts=["formulas"], width=600, notation=notation)
    for region in table:
        assert all(latex(f, notation) in document for f in region.frontiers.values())


def test_a_uniform_deadlines_halves_are_set_as_in_the_document():
    table = symedf.derive(symedf.Network([{"route": [1], "deadline": {"uniform": [1, 3]}}]))
    formula = latex(table["II"].frontiers[1])
    assert "0.5" not in formula
    assert formula in symedf.render(table, "latex", parts=["formulas"])


def test_whatever_a_table_gives_compiles(tmp_path):
    table = symedf.derive("web-service")
    region = table[-1]
    profile = region.profile("app")
    pieces = latex(table.piecewise("app"))
    assert pieces.startswith(r"\begin{cases}") and r"\wedge" not in pieces
    values = [*region.affine, region.inequalities, profile.cdf, profile.density, profile.quantile]
    values += [sympy.Matrix([[Q, F]]), Q**ALPHA, sympy.Abs(Q - Y) ** 2, sympy.Derivative(Q, F)]
    values += [expression for expression, _ in CASES]
    body = "\n".join(f"\\[{text}\\]" for text in [pieces, *map(latex, values)])
    head = r"\documentclass{article}\usepackage{amsmath}\textwidth=9000pt\begin{document}"
    assert compile_latex(tmp_path, head + body + r"\end{document}").exists()


@pytest.mark.parametrize("value", ["Q_1 + 1", None, object(), [Q, "x"]])
def test_what_is_no_mathematics_is_refused(value):
    with pytest.raises(symedf.InputError, match="expr: expected a SymPy expression"):
        latex(value)
