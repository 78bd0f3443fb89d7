"""The LaTeX printer, for formulas that also hold exponentials and logarithms."""

from collections.abc import Mapping

from sympy import Basic

from symedf.printing.latex import Box, Latex


class ExponentialLatex(Latex):
    """Writes ``\\exp(...)``, which unlike a superscript can break across lines."""

    def __init__(self, notation: Mapping[str, str] | None = None, named_signs: bool = False):
        super().__init__(notation, named_signs=named_signs)
        self._letters |= {"mu": r"\mu", "theta": r"\theta"}

    def _print_exp(self, value: Basic) -> Box:
        inside = self(value.args[0])
        left, right = (r"\biggl(", r"\biggr)") if r"\frac" in inside else (r"\bigl(", r"\bigr)")
        return Box(f"\\{type(value).__name__}{left}{inside}{right}", inside.width + 32)

    _print_log = _print_exp
