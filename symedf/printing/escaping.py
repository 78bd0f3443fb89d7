"""Keep a user's text as text in LaTeX, in Markdown and in the comments of generated code."""

import re
import unicodedata
from collections.abc import Callable
from itertools import groupby

_LATEX = {
    **{char: "\\" + char for char in "&%$#_{}"},
    **{char: f"{{{char}}}" for char in "[]*"},  # else read as an option of the \\ before them
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\texttt{\char18}",
    "'": "{'}",
    "\N{EN DASH}": r"\textendash{}",
    "\N{EM DASH}": r"\textemdash{}",
    "\N{LEFT SINGLE QUOTATION MARK}": "{`}",
    "\N{RIGHT SINGLE QUOTATION MARK}": "{'}",
    "\N{LEFT DOUBLE QUOTATION MARK}": "{``}",
    "\N{RIGHT DOUBLE QUOTATION MARK}": "{''}",
    "\N{LATIN SMALL LETTER DOTLESS I}": r"{\i}",
    "\N{MULTIPLICATION SIGN}": r"$\times$",
    "\N{MICRO SIGN}": r"$\mu$",
    "→": r"$\to$",
    "\N{PRIME}": "$'$",
    "\N{MINUS SIGN}": "$-$",
    "°": r"$^\circ$",
    "€": r"\texteuro{}",
    "£": r"\pounds{}",
    "ß": r"{\ss}",
    "æ": r"{\ae}",
    "Æ": r"{\AE}",
    "œ": r"{\oe}",
    "Œ": r"{\OE}",
    "ø": r"{\o}",
    "Ø": r"{\O}",
    "ł": r"{\l}",
    "Ł": r"{\L}",
}
_T1 = r"{{\fontencoding{{T1}}\selectfont{}}}"  # for the letters that TeX's default font lacks
_LATEX |= {
    "ð": _T1.format(r"\dh"),
    "Ð": _T1.format(r"\DH"),
    "þ": _T1.format(r"\th"),
    "Þ": _T1.format(r"\TH"),
    "đ": _T1.format(r"\dj"),
    "Đ": _T1.format(r"\DJ"),
    "ŋ": _T1.format(r"\ng"),
    "Ŋ": _T1.format(r"\NG"),
}
_ACCENTS = {
    "\N{COMBINING GRAVE ACCENT}": "`",
    "\N{COMBINING ACUTE ACCENT}": "'",
    "\N{COMBINING CIRCUMFLEX ACCENT}": "^",
    "\N{COMBINING TILDE}": "~",
    "\N{COMBINING MACRON}": "=",
    "\N{COMBINING BREVE}": "u",
    "\N{COMBINING DOT ABOVE}": ".",
    "\N{COMBINING DIAERESIS}": '"',
    "\N{COMBINING RING ABOVE}": "r",
    "\N{COMBINING DOUBLE ACUTE ACCENT}": "H",
    "\N{COMBINING CARON}": "v",
    "\N{COMBINING DOT BELOW}": "d",
    "\N{COMBINING COMMA BELOW}": "textcommabelow",
    "\N{COMBINING CEDILLA}": "c",
    "\N{COMBINING OGONEK}": "k",
    "\N{COMBINING MACRON BELOW}": "b",
}
_NARROW = "Iijl.,:;'|!()[] \N{PRIME}"
_WIDE = "MWmw%@&#ÆæŒœ\N{EM DASH}→"
_ABOVE = 230  # Unicode's combining class for accents over a letter
_LONGEST_WORD = 16  # longer ones may break anywhere


def _latex_letter(char: str) -> str | None:
    """The character for pdflatex, or None if its fonts lack it."""
    if char in _LATEX or char.isascii():
        return _LATEX.get(char, char)
    base, *marks = list(unicodedata.normalize("NFD", char))
    if not (base.isascii() and base.isalpha() and all(mark in _ACCENTS for mark in marks)):
        return None
    above = [_ACCENTS[mark] for mark in marks if unicodedata.combining(mark) == _ABOVE]
    below = [_ACCENTS[mark] for mark in marks if unicodedata.combining(mark) != _ABOVE]
    latex = r"\i" if base == "i" and above else base
    for accent in above[:1] + below:
        latex = f"\\{accent}{{{latex}}}"
    for accent in above[1:]:  # TeX sets one accent over a letter, so lay the next on top
        lift = "1.1ex" if base.isupper() else "0.55ex"
        mark = rf"\protect\hidewidth\raise{lift}\hbox{{\{accent}{{}}}}\protect\hidewidth"
        latex = rf"\mbox{{\protect\ooalign{{{latex}\crcr{mark}}}}}"  # in a caption too
    return _T1.format(latex) if "\N{COMBINING OGONEK}" in marks else latex


def needs_unicode_engine(text: str) -> bool:
    """Whether pdflatex has to show some of the text as code points."""
    return any(_latex_letter(char) is None for char in text)


def _pdflatex_spelling(text: str) -> str:
    """The characters that pdflatex shows for the text."""
    return "".join(char if _latex_letter(char) else f"[U+{ord(char):04X}]" for char in text)


def text_width(text: str) -> float:
    """An upper estimate, in ems, of the width of the text when typeset."""
    return sum(map(_letter_width, _pdflatex_spelling(text)))


def _letter_width(char: str) -> float:
    if char in _NARROW:
        return 0.4
    if char in _WIDE:
        return 1.05
    return 0.55 if char.islower() or char.isdigit() else 0.82


def latex_text(text: str) -> str:
    """LaTeX that shows the text as typed. Other scripts become code points under pdflatex."""
    return " ".join(_latex_word(word) for word in text.split(" "))


def _latex_word(word: str) -> str:
    glue = r"\allowbreak{}" if len(_pdflatex_spelling(word)) > _LONGEST_WORD else ""
    parts: list[str] = []
    for is_foreign, group in groupby(word, needs_unicode_engine):
        run = "".join(group)
        if is_foreign:
            points = glue.join(f"{{[}}U+{ord(char):04X}]" for char in run)
            parts.append(rf"\ifdefined\Umathchar {run}\else{points}\fi{{}}")
        else:
            parts += [_latex_letter(char) or "" for char in run]
    return re.sub("-(?=-)", "-{}", glue.join(parts))  # two hyphens would make a dash


def markdown_text(text: str) -> str:
    """Markdown that shows the text as typed, in a table cell too."""
    text = re.sub(r"([\\`*_\[\]|~#!])", r"\\\1", text.replace("&", "&amp;"))
    return text.replace("<", "&lt;").replace(">", "&gt;").replace("$", "<span>$</span>")


def comment_text(text: str) -> str:
    """Text that cannot end a Python or C comment, or be read there as a directive."""
    for pattern in (r"\*(?=/)", r"/(?=\*)", r"\?(?=\?)", r"(?i)coding(?=[:=])"):
        text = re.sub(pattern, r"\g<0> ", text)
    text = re.sub(r"(?i)#(?=\s*(noqa|type|fmt|ruff|flake8|isort))", "#.", text)
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


ESCAPES: dict[str, Callable[[str], str]] = {
    "text": str,
    "markdown": markdown_text,
    "latex": latex_text,
}
