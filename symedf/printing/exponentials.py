"""The LaTeX printer, for formulas that also hold exponentials and logarithms."""

from collections.abc import Mapping, Sequence

from sympy import Basic, exp, log

from symedf.printing.latex import CLOSE, Box, Latex


class ExponentialLatex(Latex):
    """Writes ``\\exp(...)``, which unlike a superscript can break across lines."""

    def __init__(self, notation: Mapping[str, str] | None = None, named_signs: bool = False):
        super().__init__(notation, named_signs=named_signs)
        self._letters |= {"mu": r"\mu", "theta": r"\theta"}

    def call_parts(self, value: Basic) -> tuple[Box, Sequence[Basic], Box]:
        if isinstance(value, exp | log):
            return Box(f"\\{type(value).__name__}(", 22), value.args, CLOSE
        return super().call_parts(value)

    _print_exp = _print_log = Latex._print_Tuple
