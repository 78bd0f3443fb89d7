"""The lines of a log, from bytes in any encoding, plain or gzipped."""

import codecs
import gzip
import io
from typing import Any

from symedf import limits
from symedf.errors import InputError, LimitError
from symedf.files import decoding
from symedf.files.sheets.dialect import split_lines

_BLOCK = 2**15  # characters read at once
_HELD = 2**21  # characters, past which no more lines are fetched
_PACKED = (b"BZh9", b"\xfd7zX", b"\x28\xb5\x2f\xfd")  # bzip2, xz, zstd


def _as_western(error: UnicodeError) -> tuple[str, int]:
    """A stream cannot be read twice, so a byte that is not UTF-8 is taken for Windows-1252."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("symedf-western", _as_western)


class Lines:
    """The lines of a binary ``file``. ``taken`` counts those that have been dropped.

    Raises ``InputError`` if it is not text, and ``LimitError`` on coming to too long a line.
    """

    def __init__(self, file: Any) -> None:
        if file.peek(2).startswith(decoding.GZIP):
            file = gzip.GzipFile(fileobj=file)
        try:
            start = file.peek(4)[:4]
        except decoding.GZIP_ERRORS:
            raise InputError(decoding.DAMAGED_GZIP) from None
        if start.startswith((b"PK\x03\x04", b"\xd0\xcf")):
            raise InputError("a log is streamed, so it must be text; save it as CSV")
        if start in _PACKED:
            raise InputError("only gzip is unpacked here; unpack it, or pipe it to --states -")
        encoding = decoding.marked_encoding(start) or "utf-8"
        errors = "symedf-western" if encoding.startswith("utf-8") else "replace"
        self._text = io.TextIOWrapper(file, encoding, errors, newline="")
        self._ahead: list[str] = []
        self.taken = 0

    def peek(self, count: int) -> list[str]:
        """The next so many lines; fewer at the end, or if they are very long."""
        fetched = 0
        while len(self._ahead) < count and fetched < _HELD:
            block = self._read_block()
            if not block:
                break
            fetched += len(block)
            self._ahead += split_lines(block)
            if len(self._ahead[-1]) > limits.LOG_LINE_BYTES:
                size = limits.LOG_LINE_BYTES // 2**20
                cause = f"past the limit of {size} MiB in a line; a log has a line for each state"
                raise LimitError(cause, f"line {self.taken + len(self._ahead)}")
        return self._ahead[:count]

    def drop(self, count: int) -> None:
        """Move on by so many lines."""
        del self._ahead[:count]
        self.taken += count

    def _read_block(self) -> str:
        """Some text that ends with a whole line, unless that line is too long."""
        try:
            return self._text.read(_BLOCK) + self._text.readline(limits.LOG_LINE_BYTES + 1)
        except decoding.GZIP_ERRORS:
            raise InputError(decoding.DAMAGED_GZIP) from None
