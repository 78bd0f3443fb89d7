"""A cell that holds a list or a table."""

import ast
from typing import Any

from symedf.errors import InputError, LimitError, quote
from symedf.files import decoding


def read_literal(text: str, field: str) -> Any:
    """Read it as TOML, JSON or pandas writes it. Raises ``InputError``, naming ``field``."""
    for attempt in (f"x = {text}", f'{{"x": {text}}}'):
        try:
            return decoding.parse(attempt)["x"]  # type: ignore[index]
        except LimitError:
            raise
        except InputError:
            continue
    try:
        return ast.literal_eval(text[:10_000])
    except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
        raise InputError(f"{quote(text)} is not a valid list or table", field) from None
