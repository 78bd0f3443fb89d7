"""The errors that symedf raises on purpose."""

import difflib
import importlib.util
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager


class SymedfError(Exception):
    """Base of every deliberate error. It prints as ``file: field: cause``."""

    def __init__(self, cause: str, field: str | None = None, file: str | None = None) -> None:
        super().__init__(cause)
        self.cause = cause
        self.field = field
        self.file = file

    def __str__(self) -> str:
        return ": ".join(part for part in (self.file, self.field, self.cause) if part)


class InputError(SymedfError, ValueError):
    """A file, network, state or option that cannot be used."""


class LimitError(InputError):
    """A request past one of the stated limits. The message gives the way on."""


class Remark(UserWarning):
    """Something in the input that was passed over. The command line prints it as a note."""


def remark(text: str, file: str | None) -> None:
    """Warn that something in the input was passed over."""
    warnings.warn(f"{file}: {text}" if file else text, Remark, stacklevel=2)


@contextmanager
def in_file(file: str | None) -> Iterator[None]:
    """Name ``file`` in any error that does not name one yet."""
    try:
        yield
    except SymedfError as error:
        error.file = error.file or file
        raise


def quote(text: str) -> str:
    """Quote a user's text for a message, on one short line."""
    return repr(text if len(text) <= 40 else text[:37] + "...")


def few(names: Sequence[str], most: int) -> str:
    """``a, b, c and 4 more``, or all the names if there are no more than ``most``."""
    shown = ", ".join(names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def some(texts: Sequence[str], most: int = 6) -> str:
    """``a, b, c, ...``, or all the texts if there are no more than ``most``."""
    shown = ", ".join(texts[:most])
    return f"{shown}, ..." if len(texts) > most else shown


def quote_some(texts: Sequence[str], most: int = 6) -> str:
    """Quote the first few of some texts."""
    return some([quote(text) for text in texts[: most + 1]], most)


def suggest(word: str, known: Iterable[str]) -> str:
    """End a message about an unknown word with the nearest known one, or with the choices."""
    choices = list(known)
    folded = {choice.casefold(): choice for choice in choices}
    if close := difflib.get_close_matches(word.casefold()[:200], folded, n=1, cutoff=0.7):
        return f"did you mean {quote(folded[close[0]])}?"
    return "expected one of " + ", ".join(choices[:12]) + (", ..." if len(choices) > 12 else "")


def choose(value: str, known: Iterable[str], field: str) -> str:
    """Return ``value`` if it is one of ``known``."""
    choices = list(known)
    if value not in choices:
        raise InputError(
            f"unknown value {quote(str(value))}; {suggest(str(value), choices)}", field
        )
    return value


def require_extra(extra: str, purpose: str, *modules: str) -> None:
    """Say which extra to install when one of its modules is missing."""
    for module in modules:
        if importlib.util.find_spec(module) is None:
            raise SymedfError(
                f'{purpose} needs {module}; in a clone of symedf, run: pip install ".[{extra}]"'
            )
