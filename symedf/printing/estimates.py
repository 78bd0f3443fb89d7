"""Approximate numbers, to the two significant digits that a prediction can bear."""

from symedf.exact import TINY
from symedf.printing.latex import Box


class Digits(str):
    """Text of such numbers, as ``1.3e-4 +/- 2.0e-6`` or ``20 to 50``."""

    def latex(self) -> Box:
        """The same as mathematics, with its dollars."""
        words, width = [], 0.0
        for word in self.split():
            digits, _, power = word.partition("e")
            number = rf"{digits}{{\times}}10^{{{int(power)}}}" if power else word
            words.append({"to": r"\text{ to }", "+/-": r"\pm"}.get(word, number))
            width += 5.5 * len(digits) + (22 + 4 * len(power) if power else 0)
        return Box(f"${' '.join(words)}$", width)


def two_digits(number: float) -> str:
    """One number."""
    if 0 < number <= TINY:
        return f"<{TINY:g}"
    digits, power = f"{number:.1e}".split("e")
    if number and not -3 <= int(power) <= 5:
        return f"{digits}e{int(power)}"
    return f"{float(f'{number:.1e}'):.{max(1 - int(power), 0)}f}" if number else "0"


def with_error(value: float, error: float | None, sign: str = "+/-") -> str:
    """A number, and its standard error if it has one."""
    return two_digits(value) + (f" {sign} {two_digits(error)}" if error and value > TINY else "")
