"""Read generated LaTeX back: its mathematics as arithmetic, and its tables as cells."""

import math
import re
from fractions import Fraction
from functools import cache

import symedf
from tests.support import numbered

# One class reaches the last station by two ways, so a queue has two terms to collect.
CLINIC = numbered(
    [[1, 2, 3], [1, 3], [1], [2]], [120, 240, 360, 480], ["0.3", "0.3", "0.3", "0.22"]
)


def customers(route, rate, deadline, service_rate):
    return {"route": route, "rate": rate, "deadline": deadline, "service_rate": service_rate}


# Names of ordinary length, and late fractions whose closed forms run for pages.
EMERGENCY = symedf.Network(
    {
        "urgent": customers(["triage", "imaging", "treatment"], 0.3, 120, [0.95, 0.55, 0.65]),
        "standard": customers(["triage", "treatment"], 0.3, 240, [0.95, 0.65]),
        "minor": customers(["triage"], 0.3, 360, 0.95),
        "outpatient": customers(["imaging"], 0.22, 480, 0.55),
    }
)
TWO_VALUES = {"values": [50, 200], "probabilities": [0.25, 0.75]}
TIERS = symedf.Network(
    {
        "web": customers(["app", "db"], 0.5, TWO_VALUES, [0.53, 1]),
        "batch": customers(["db"], 0.2, 120, 0.45),
    }
)
CURVED = symedf.Network(
    {
        "video": customers(["edge", "core"], 0.45, {"uniform": [100, 300]}, 1),
        "voice": customers(["core", "edge"], 0.4, 200, 1),
    }
)
BENT = symedf.Network(
    {
        "pages": customers([1, 2], 0.5, {"cdf": [[100, 0], [200, 0.8], [400, 1]]}, 1),
        "api": customers([2], 0.3, {"uniform": [50, 150]}, 1),
    }
)


def manuscript(body, options="", document_class="article"):
    packages = r"\usepackage{amsmath,booktabs,longtable,tikz}"
    start = rf"\documentclass[{options}]{{{document_class}}}{packages}\begin{{document}}"
    return f"{start}\n{body}\\end{{document}}"


def at_full_size(fragment):
    """The same, but it fails to compile where it would fall back on smaller type."""
    guarded, count = re.subn(r"(\\ifdim\\linewidth<[\d.]+em )", r"\1\\errmessage{small}", fragment)
    assert count
    return guarded


TOKEN = re.compile(r"[A-Za-z]+(?:_[0-9_]+)?|[0-9.]+|\S")
LAYOUT = r"\\notag|\\\\\*?|\\q?quad|\\bigg?[lr]|\\left|\\right|\\allowbreak|&|\^\*|\$|\{\}"


def indices(subscript):
    """A subscript as it is in a symbol's name, where ``1b`` is ``1_2``."""
    return re.sub("[a-z]", lambda m: f",{ord(m[0]) - ord('a') + 1}", subscript).replace(",", "_")


@cache
def python(latex):
    text = re.sub(LAYOUT, " ", latex).replace("{-}", "-")
    text = re.sub(r"\s*_\{([0-9a-z,]+)\}", lambda m: "_" + indices(m[1]), text)
    text = re.sub(r"\\cdot|\\times", "*", text.replace(" _", "_")).replace("^{", "^((")
    text = text.replace(r"\tfrac", r"\frac").replace(r"\sqrt{", " sqrt((")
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
    return eval(python(latex), {"Fraction": Fraction, "sqrt": math.sqrt}, values)


def displays(text):
    """Each numbered relation as its left side, sign and right side, by label."""
    rows = re.findall(
        r"(?:\\begin{align}|}\\\\)\n(.*?)[,.]\n *\\label{edf:([^}]*)(?=})", text, re.S
    )
    return {label: re.split(r"(=|\\le\b)", row) for row, label in rows}


def definitions(text):
    """What each abbreviation stands for, by its name in Python. None may be defined twice."""
    sums = re.findall(r"\$\\(Lambda_\S+) = (.*?)\$", text)
    for body in re.findall(r"\\begin{align\*}\n(  U_.*?)\\end{align\*}", text, re.S):
        sums += re.findall(r"(U_\S+) ={}& (.*?)[,.](?: \\\\)?\n(?=  U_|\Z)", body, re.S)
    found = {re.sub("[{}]", "", name): latex for name, latex in sums}
    assert len(found) == len(sums)
    return found


class Expanding(dict):
    """Values of symbols, and of the abbreviations that a text defines in terms of them."""

    def __init__(self, values, defined):
        super().__init__(values)
        self.defined = defined

    def __missing__(self, name):
        self[name] = value(self.defined[name], self)
        return self[name]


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
