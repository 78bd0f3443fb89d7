r"""How a symbol's name is typeset, so that one place in a subscript always means one thing.

After a comma comes a station, as in the paper's ``\rho_{k,j}``. A subclass or a knot is a letter
after its class's number. The cut of a hazard or a decay is a superscript in round
brackets, and the count of a repeated visit one in square brackets.

>>> [Notation().symbol(name) for name in ("lambda_1_2", "rho_1_2", "rho_1_2_3", "h_1_2_3")]
['\\lambda_{1b}', '\\rho_{1,2}', '\\rho_{1b,3}', 'h^{(3)}_{1,2}']
"""

import re
from collections.abc import Mapping
from string import ascii_lowercase

from symedf.errors import InputError, choose, quote
from symedf.printing.boxes import INDEX, Box

NOTATION = {"lambda": r"\lambda", "rho": r"\rho", "y": "y^*", "Q": "Q", "W": "W", "F": "F"}

_FIXED = {"mu": r"\mu", "theta": r"\theta", "h": "h", "g": "g", "p": "p", "H": "H", "N": "N"}
_FIXED |= {"a": "a", "s": "s", "c": "c"}
# The letters of abbreviations: the first that the user's notation leaves free.
_SPARE = {
    "Lambda": [r"\Lambda", r"\Gamma", r"\Omega", r"\Psi", r"\Xi", r"\Upsilon", r"\Theta"],
    "U": ["U", "V", "X", "Z", "T", "M", "E"],
}
_WITH_PART = {"lambda": 2, "y": 2, "rho": 3}  # with so many indices, the second is a subclass
_WITH_CUT = {"theta": 2, "h": 3, "g": 3}  # and the last is a cut
_WITH_VISIT = {"mu": 3, "s": 3}  # or it counts the visits to a station
_WIDTHS = {r"\lambda": 6.4, r"\rho": 5.7, "y^*": 5.9, "Q": 8.5, "W": 10.0, "F": 7.0}
_WIDTHS |= {r"\Lambda": 7.5, "U": 7.5, "h": 6.3}
_LETTER_INDEX = 4.5


def part_letter(number: int) -> str:
    """The letter of a subclass or a knot, counted from 1: a to z, then aa, ab and so on."""
    letters = ""
    while number > 0:
        number, place = divmod(number - 1, len(ascii_lowercase))
        letters = ascii_lowercase[place] + letters
    return letters


class Notation:
    """The letters in use. ``given`` maps keys of ``NOTATION`` to LaTeX.

    Raises ``InputError`` for an unknown key, or a value that is no LaTeX symbol.
    """

    def __init__(self, given: Mapping[str, str] | None = None) -> None:
        self._letters = NOTATION | _FIXED
        for key, latex in (given or {}).items():
            key = choose(key.strip().rstrip("*^"), NOTATION, "notation")
            balanced = latex.count("{") == latex.count("}")
            if not (latex.strip() and balanced) or set(latex) & set("$%&#"):
                raise InputError(f"{quote(latex)} is not a LaTeX symbol", f"notation.{key}")
            self._letters[key] = latex.strip()
        taken = set(self._letters.values())
        for key, choices in _SPARE.items():
            self._letters[key] = next(letter for letter in choices if letter not in taken)

    def knows(self, name: str) -> bool:
        """Whether a symbol is one of symedf's, by its name."""
        base, *indices = name.split("_")
        return base in self._letters and all(re.fullmatch(r"\d+|[a-z]", x) for x in indices)

    def symbol(self, name: str) -> Box:
        """A symbol that it ``knows``."""
        base, *indices = name.split("_")
        letter = self._letters[base]
        width = _letter_width(letter)
        if not indices:
            return Box(letter, width + INDEX)
        if "_" in letter:
            letter = f"{{{letter}}}"
        above = ""
        if len(indices) == _WITH_CUT.get(base):
            above = f"({indices.pop()})"
        elif len(indices) == _WITH_VISIT.get(base):
            above = f"[{indices.pop()}]"
        elif len(indices) == _WITH_PART.get(base) and indices[1].isdigit():
            indices[0] += part_letter(int(indices.pop(1))) or ",0"
        if above:
            letter += f"^{{{above}}}"
        index = ",".join(indices)
        below = sum(_LETTER_INDEX if char.isalpha() else INDEX for char in index)
        subscript = index if len(index) == 1 else f"{{{index}}}"
        return Box(f"{letter}_{subscript}", width + max(below, INDEX * len(above)))


def _letter_width(latex: str) -> float:
    """The width of a symbol without its subscript. A command counts as one letter."""
    if latex in _WIDTHS:
        return _WIDTHS[latex]
    without_fonts = re.sub(r"\\(math|text)[a-z]*", "", latex)
    letters = re.sub(r"\\[A-Za-z]+", "x", without_fonts)
    return 9.0 * len(re.sub(r"[{}^_ ]", "", letters))
