"""What is typeset is read back as arithmetic, so a slip in layout cannot change a formula."""

import json
import re
from fractions import Fraction

import pytest

import symedf
from benchmarks.families import two_way
from tests.support import numbered, phi, random_network, random_states, symbol_values

TOKEN = re.compile(r"[A-Za-z]+(?:_[0-9_]+)?|[0-9.]+|\S")


def python(latex):
    text = re.sub(
        r"\\notag|\\\\\*?|\\quad|\\big[lr]?|\\left|\\right|\\allowbreak|&|\^\*", " ", latex
    )
    text = re.sub(r"\s*_\{([0-9,]+)\}", lambda m: "_" + m[1].replace(",", "_"), text).replace(
        " _", "_"
    )
    text = (
        text.replace(r"\cdot", "*").replace("}{", ")/(").replace(r"\frac{", "((").replace("}", "))")
    )
    text = re.sub(r"\(((?:[^()]|\([^()]*\))*)\)\^\+", r" max(\1, 0)", text)
    text = text.replace(r"\ge", "≥").replace(r"\le", "≤").replace("\\", "")
    code = ""
    for token in TOKEN.findall(text.replace("[", "(").replace("]", ")")):
        if re.search(r"[0-9)]$", code) and re.match(r"[\w(]", token):
            code += "*"
        code += f"Fraction('{token}')" if token[0].isdigit() else token
    return code.replace("^", "**").replace("≥", ">=").replace("≤", "<=")


def value(latex, values):
    return eval(python(latex), {"Fraction": Fraction}, values)


@pytest.mark.parametrize("seed", range(30))
def test_typeset_formulas_have_the_right_values(seed):
    network, basis = random_network(seed, 4, 6), ("queue", "workload")[seed % 2]
    if seed == 2:  # long enough to hold squares
        network = numbered(two_way(4).routes, range(350, 50, -50), [1, 2, 3, 4, 5, 6])
    table = symedf.derive(network, basis=basis, numeric=seed % 5 == 0)
    form = "nested" if seed % 3 == 0 else "closed"
    text = symedf.render(table, "latex", form=form, width=180)
    labelled = re.findall(r"={}& ((?:(?!={}&).)*?)[,.]\s*\\label{(.*?)}", text, re.DOTALL)
    bodies = {label: body for body, label in labelled}
    for state in random_states(network, seed, 4):
        result = symedf.evaluate(network, state, basis=basis)
        frontiers = list(result.frontiers.values())
        assert phi(network, frontiers, basis) == state
        values = symbol_values(network, state) | {f"F_{j}": f for j, f in enumerate(frontiers, 1)}
        assert [value(bodies[f"edf:Q{j + 1}"], values) for j in range(len(state))] == state
        rows = " ".join(re.findall(rf"^{result.region} &.*", text, re.MULTILINE))
        assert [
            value(bodies[label], values) for label in re.findall(r"eqref{(.*?)}", rows)
        ] == frontiers
        if form == "closed":
            blocks = re.findall(r"emph{Region (\w+)}.*?begin{flalign\*}(.*?)\\end", text, re.DOTALL)
            holders = [
                name
                for name, block in blocks
                if all(value(row, values) for row in re.split(r"[,.] &", block)[:-1])
            ]
            assert holders[0] == result.region


def test_text_shows_the_same_formulas_as_json():
    network = random_network(4, 4, 6)
    text = "".join(symedf.render(network, parts=["formulas"]).split())
    for region in json.loads(symedf.render(network, "json"))["regions"]:
        for j, formula in enumerate(region["frontiers"], 1):
            assert f"F_{j}={formula}".replace(" ", "") in text
