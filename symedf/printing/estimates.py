"""Approximate numbers, to the two significant digits that a prediction can bear."""

from symedf.exact import TINY
from symedf.printing.boxes import Box

_WORDS = {"to": r"\text{ to }", "+/-": r"\pm"}


class Digits(str):
    """Text of such numbers, as ``1.3e-4 +/- 2.0e-6`` or ``20 to 50``."""

    def latex(self) -> Box:
        """The same as mathematics, with its dollars."""
        words = []
        width = 0.0
        for word in self.split():
            digits, _, power = word.partition("e")
            if power:
                words.append(rf"{digits}{{\times}}10^{{{int(power)}}}")
                width += 5.5 * len(digits) + 22 + 4 * len(power)
            else:
                words.append(_WORDS.get(word, word))
                width += 5.5 * len(digits)
        return Box(f"${' '.join(words)}$", width)


def two_digits(number: float) -> str:
    """One ``number``. It has an exponent if it is below 0.001, or a million or more."""
    if number == 0:
        return "0"
    if 0 < number <= TINY:
        return f"<{TINY:g}"
    scientific = f"{number:.1e}"
    digits, exponent = scientific.split("e")
    power = int(exponent)
    if not -3 <= power <= 5:
        return f"{digits}e{power}"
    places = max(1 - power, 0)
    return f"{float(scientific):.{places}f}"


def with_error(value: float, error: float | None, sign: str = "+/-") -> str:
    """A ``value``, and after ``sign`` its standard ``error``, if it has one."""
    if error and value > TINY:
        return f"{two_digits(value)} {sign} {two_digits(error)}"
    return two_digits(value)
