"""Read generated LaTeX back: its mathematics as arithmetic, and its tables as cells."""

import re
from fractions import Fraction
from functools import cache

from tests.support import numbered

# One class reaches the last station by two ways, so a queue has two terms to collect.
CLINIC = numbered(
    [[1, 2, 3], [1, 3], [1], [2]], [120, 240, 360, 480], ["0.3", "0.3", "0.3", "0.22"]
)

TOKEN = re.compile(r"[A-Za-z]+(?:_[0-9_]+)?|[0-9.]+|\S")
LAYOUT = r"\\notag|\\\\\*?|\\q?quad|\\bigg?[lr]|\\left|\\right|\\allowbreak|&|\^\*|\$|\{\}"


@cache
def python(latex):
    text = re.sub(LAYOUT, " ", latex)
    text = re.sub(r"\s*_\{([0-9,]+)\}", lambda m: "_" + m[1].replace(",", "_"), text)
    text = re.sub(r"\\cdot|\\times", "*", text.replace(" _", "_")).replace("^{", "^((")
    text = text.replace("}{", ")/(").replace(r"\frac{", "((").replace("}", "))")
    text = re.sub(r"\(((?:[^()]|\([^()]*\))*)\)\^\+", r" max(\1, 0)", text)
    text = text.replace(r"\ge", "≥").replace(r"\le", "≤").replace("\\", "")
    code = ""
    for token in TOKEN.findall(text):
        if re.search(r"[0-9)]$", code) and re.match(r"[\w(]", token):
            code += "*"
        code += f"Fraction('{token}')" if token[0].isdigit() else token
    code = code.replace("^", "**").replace("=", "==").replace("≥", ">=").replace("≤", "<=")
    return compile(code, "typeset", "eval")


def value(latex, values):
    return eval(python(latex), {"Fraction": Fraction}, values)


def displays(text):
    """Each numbered relation as its left side, sign and right side, by label."""
    rows = re.findall(
        r"(?:\\begin{align}|}\\\\)\n(.*?)[,.]\n *\\label{edf:([^}]*)(?=})", text, re.S
    )
    return {label: re.split(r"(=|\\le\b)", row) for row, label in rows}


def rows(text, name):
    """A table's cells by the name of their row, through all its panels, chunks and lines."""
    found = {}
    pattern = rf"{{edf:{name}\d*}}(?:, continued|\n).*?\\midrule\n(.*?)\\bottomrule"
    for body in re.findall(pattern, text, re.S):
        chunk = {}
        for line in re.findall(r"(.*) \\\\\*?$", body, re.M):
            key, *cells = map(str.strip, line.split("&"))
            if key:
                row = chunk[key] = [""] * len(cells)
            row[:] = (f"{old} {new}".strip() for old, new in zip(row, cells))
        for key, cells in chunk.items():
            found.setdefault(key, []).extend(cells)
    return found


def cited(cell):
    return re.findall(r"\\eqref{edf:(.*?)}", cell)
