"""The unit that a workbook's number format shows beside a number."""

import operator
import re
from decimal import Decimal

from symedf.errors import InputError, quote
from symedf.files.sheets.cells import Formatted
from symedf.model.time_units import is_count, is_unit

# Quoted text, an escaped character, a bracket, padding, General, or any one character
_TOKEN = re.compile(r'"[^"]*"|\\.|\[[^]]*\]|[_*].|General|[eE][-+]|.', re.IGNORECASE)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)\s*(-?[0-9]+\.?[0-9]*(?:[eE][-+]?[0-9]{1,3})?)\]")
_COMPARE = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_THOUSANDS = {"k": 1, "K": 1, "M": 2, "G": 3}
_MULTIPLE = re.compile(r"[kmg](/(s|min|h|d))?|mos?\.?|months?|y|yrs?\.?|years?", re.IGNORECASE)


def as_shown(cell: Formatted, field: str) -> object:
    """The number in the unit that its format shows, unrounded; or bare, if it shows none.

    Raises ``InputError``, naming ``field``, if what is shown and what is held may differ.
    """
    tokens = _section(cell)
    words = _words(tokens)
    digits = "".join(token for token in tokens if token in "0#?.,")
    # Each comma that ends the whole part or the decimals divides by a thousand.
    thousands = sum(map(len, re.findall(r"(?<=[0#?]),+(?![0#?,])", digits)))
    if thousands and _THOUSANDS.get(words[:1]) == thousands and not is_unit(words):
        words = words[1:].strip()  # as in 20.0k, which is the number itself
        thousands = 0
    if is_unit(words) and "%" not in tokens:
        shown = Decimal(str(cell.number)).scaleb(-3 * thousands)
        return f"{shown:f} {re.sub('^1(?=/)', '', words)}"
    if thousands or _MULTIPLE.fullmatch(words):
        cause = f"the number format {quote(cell.format)} leaves its unit in doubt"
        raise InputError(f"{cause}; clear the format, and put a unit in the heading", field)
    return cell.number


def unknown_words(cell: Formatted) -> str | None:
    """The words that a format shows beside a number, if they may be a unit that is not known."""
    words = _words(_section(cell))
    is_known = is_unit(words) or is_count(words) or (words[:1] in _THOUSANDS and is_unit(words[1:]))
    return words if re.search(r"[^\W\d_]{2}|[^\W\d_kKMG]", words) and not is_known else None


def _words(tokens: list[str]) -> str:
    return "".join(map(_literal, tokens)).strip(" ()[]<>=≤≥~≈+-")


def _section(cell: Formatted) -> list[str]:
    """The tokens of the part of the format that applies to the cell's number."""
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(cell.format):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    sections = [tokens for tokens in sections[:3] if "@" not in tokens] or [[]]
    # Without conditions they are for positive numbers, negative ones, and zero.
    usual = [cell.number > 0, cell.number < 0] if len(sections) == 3 else [cell.number >= 0]
    for tokens, holds in zip(sections[:-1], usual):
        for condition in filter(None, map(_CONDITION.fullmatch, tokens)):
            holds = _COMPARE[condition[1]](cell.number, float(condition[2]))
        if holds:
            return tokens
    return sections[-1]


def _literal(token: str) -> str:
    """The text that a token shows as it is."""
    if token.startswith('"'):
        return token[1:-1]
    if token.startswith("\\"):
        return token[1:]
    if token.startswith("[$"):  # a currency's symbol, then a locale
        return token[2:-1].partition("-")[0]
    if len(token) == 1 and (token.isalpha() or token in " /"):
        return token
    return ""
