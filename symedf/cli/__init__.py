"""The command line: the only code that reads arguments or prints."""

import gc
import io
import signal
import sys
import warnings
from typing import NoReturn

from symedf.cli.console import discard_output, note
from symedf.errors import Remark, SymedfError


def _fail(message: str) -> NoReturn:
    print(f"symedf: {message}", file=sys.stderr)
    sys.exit(2)


def _terminate(number: int, frame: object) -> NoReturn:
    """Unwind, so that no draft of a file stays behind."""
    sys.exit(128 + number)


def _show_warning(
    message: Warning | str, category: type[Warning], *_: object, **__: object
) -> None:
    note(str(message) if category is Remark else f"warning: {message}")


def main() -> None:
    """Exit 0 on success, 1 for a failed check or bad rows, 2 for bad input, 3 if not proved."""
    gc.set_threshold(50_000)  # importing SymPy and building formulas make many objects, few cycles
    sys.stdout = sys.stdout or io.StringIO()  # None if the shell closed it
    sys.stderr = sys.stderr or io.StringIO()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace", newline="\n")
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) == signal.SIG_DFL:
            signal.signal(getattr(signal, name), _terminate)
    warnings.simplefilter("default", Remark)
    warnings.showwarning = _show_warning
    try:
        try:
            from symedf.cli.app import app

            app(prog_name="symedf")
        finally:
            sys.stdout.flush()
    except SymedfError as error:
        _fail(f"error: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
    except MemoryError:
        _fail("error: out of memory; try --form nested, --no-regions or eval")
    except OSError as error:
        discard_output()
        if isinstance(error, BrokenPipeError):
            sys.exit(141)
        _fail(f"error: {error.filename or 'standard output'}: {error.strerror}")
