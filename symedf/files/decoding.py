"""Turn the bytes of a TOML or JSON file into plain data, as people really save them."""

import codecs
import gzip
import io
import json
import os
import re
import sys
import tomllib
import zlib
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import BinaryIO, cast

from symedf import limits
from symedf.errors import InputError, LimitError, quote

GZIP = b"\x1f\x8b"
GZIP_ERRORS = (gzip.BadGzipFile, EOFError, zlib.error)
DAMAGED_GZIP = "the gzip file is damaged or cut short"

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
# Windows-1252 decodes nearly anything. A run of high bytes is another script, or damaged UTF-8.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{4}|[\xc2-\xc5][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}")
_TABLE_KEY = re.compile(rb'"format"\s*:')
_STRING_OR_COMMENT = re.compile(
    r'"""(?:[^"\\]++|\\[\s\S]|"(?!""))*+"{0,5}|'  # TOML's two kinds of multi-line string first
    r"'''(?:[^']++|'(?!''))*+'{0,5}|"
    r""""(?:[^"\\\n]++|\\.)*+"?|'[^'\n]*+'?|#.*"""
)
_LONG_DOTTED_KEY = re.compile(rf"(?:\.[\w \t-]*+){{{limits.NESTING}}}")
_HINTS = [
    (
        r"""[=:]\s*[+-]?[0-9]+,[0-9]""",
        "a decimal comma; write a decimal point and no thousands separator",
    ),
    ("^```", "a Markdown fence; remove it"),
    ("^//", "JSON has no comments, and TOML's start with #"),
    (r"^[]}],?$", "not expected here; look for a stray comma before it"),
    (r"=\s*[0-9.]+\s*/\s*[0-9]", 'a fraction needs quotes, as in "1/3"'),
    ("[\u2018\u2019\u201c\u201d]", "curly quotes; use straight ones"),
    (r"""^\s*\[classes\.[^"']*[^\w\s.\]"'-]""", 'this name needs quotes, as in [classes."a&b"]'),
]


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    """The content of a file, or of standard input for ``-``."""
    try:
        if os.fspath(path) != "-":
            with Path(path).open("rb") as file:
                return _read_within_limit(file)
        if sys.stdin is None:
            raise InputError("cannot read it: it is closed")
        return _read_within_limit(sys.stdin.buffer)
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror or error}") from None


def unzipped(content: bytes) -> bytes:
    """The content of a gzip file, within the same limits as a plain one."""
    try:
        return _read_within_limit(cast(BinaryIO, gzip.GzipFile(fileobj=io.BytesIO(content))))
    except GZIP_ERRORS:
        raise InputError(DAMAGED_GZIP) from None


def _read_within_limit(file: BinaryIO) -> bytes:
    """A saved table may be far larger than a network, and says that it is one at its start."""
    limit = limits.NETWORK_BYTES
    chunks = [file.read(limit + 1)]
    if _TABLE_KEY.search(chunks[0][:4096].replace(b"\0", b"")):
        limit = limits.TABLE_BYTES
    size = len(chunks[0])
    while size <= limit and (chunk := file.read(2**24)):
        chunks.append(chunk)
        size += len(chunk)
    if size > limit:
        way_on = (
            "save the table with --form nested"
            if limit > limits.NETWORK_BYTES
            else "build so large a network in Python"
        )
        raise LimitError(f"past the limit on file size, {limit // 2**20:,} MiB; {way_on}")
    return b"".join(chunks)


def marked_encoding(start: bytes) -> str | None:
    """The encoding that a file's first bytes show, if they show one."""
    unmarked = ("utf-16-be" if start[0] == 0 else "utf-16-le") if b"\0" in start[:2] else None
    return next((name for mark, name in _MARKS if start.startswith(mark)), unmarked)


def decode(content: bytes) -> str:
    """Decode UTF-8, UTF-16 or UTF-32, else Windows-1252, with any kind of line end."""
    marked = marked_encoding(content)
    for encoding in [marked] if marked else ["utf-8", "cp1252"]:
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if encoding == "cp1252" and (odd := _NOT_WESTERN.search(content)):
            line = content.count(b"\n", 0, odd.start()) + 1
            raise InputError("the encoding is not clear; save the file as UTF-8", f"line {line}")
        text = text.replace("\N{NO-BREAK SPACE}", " ")
        return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    raise InputError("not text in UTF-8, UTF-16 or Windows-1252; save it as UTF-8")


def unfenced(text: str) -> str:
    """The text without a Markdown fence round all of it. Its lines keep their numbers."""
    if not text.startswith("```"):
        return text
    _, _, rest = text.rstrip().partition("\n")
    inside, _, last = rest.rpartition("\n")
    return f"\n{inside}\n" if last == "```" else text


def parse(text: str) -> object:
    """Parse JSON if the text opens with a brace, else TOML. Decimals stay exact."""
    is_json = bool(re.match(r"\s*\{", text))
    if not is_json or len(text) <= limits.NETWORK_BYTES:
        _check_nesting(text)
    try:
        if is_json:
            return json.loads(
                text, parse_float=_decimal, parse_constant=Decimal, object_pairs_hook=_unique_keys
            )
        return tomllib.loads(text, parse_float=_decimal)
    except json.JSONDecodeError as error:
        raise _syntax_error(text, "JSON", error.msg, error.lineno) from None
    except tomllib.TOMLDecodeError as error:
        message, _, place = str(error).rpartition(" (at ")
        found = re.search(r"line (\d+)", place)
        line = int(found[1]) if found else text.rstrip().count("\n") + 1
        raise _syntax_error(text, "TOML", message, line) from None
    except RecursionError:
        raise _too_deep() from None
    except InputError:
        raise
    except ValueError:  # Python's own limit on the digits of an integer
        raise LimitError(f"a number is past the limit of {limits.DIGITS} digits") from None


def _decimal(text: str) -> Decimal | str:
    try:
        return Decimal(text)
    except InvalidOperation:
        return text  # refused later, where the field is known


def _unique_keys(pairs: list[tuple[str, object]]) -> dict[str, object]:
    table: dict[str, object] = {}
    for key, value in pairs:
        if key in table:
            beside = ", ".join(quote(other) for other in list(table)[:4] if other != key)
            where = f" in the object with {beside}" if beside else ""
            raise InputError(f"the key {quote(key)} is repeated{where}")
        table[key] = value
    return table


def _too_deep() -> LimitError:
    return LimitError(f"past the limit of {limits.NESTING} levels of nesting")


def _check_nesting(text: str) -> None:
    """Parsers are slow or recurse on deep input, so measure it first."""
    bare = _STRING_OR_COMMENT.sub("", text)
    depth = 0
    for bracket in re.findall(r"[][{}]", bare):
        depth += 1 if bracket in "[{" else -1
        if depth > limits.NESTING:
            raise _too_deep()
    if _LONG_DOTTED_KEY.search(bare):
        raise _too_deep()


def _syntax_error(text: str, language: str, message: str, number: int) -> InputError:
    line = text.split("\n")[number - 1].strip()
    hints = (hint for pattern, hint in _HINTS if re.search(pattern, line[:2000], re.ASCII))
    cause = next(hints, f"not valid {language}: {message[:200]}")
    return InputError(f"{quote(line)}: {cause}" if line else cause, f"line {number}")
