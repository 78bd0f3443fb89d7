"""Results on standard output; notes and progress on standard error."""

import io
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from symedf.writing.files import Sources, write_files


def note(message: str) -> None:
    """Tell the user something that is not a result."""
    sys.stdout.flush()
    print(f"symedf: {message}", file=sys.stderr)


def discard_output() -> None:
    """After a failed write: Python flushes once more on exit, and would report it again."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


@contextmanager
def progress_bar(
    unit: str, wanted: bool = True, from_count: int = 2000
) -> Iterator[Callable[..., None]]:
    """Yield ``update(done, total, detail)``. The bar shows on a terminal, once the job is large."""
    if not (wanted and sys.stderr.isatty()):
        yield lambda *_: None
        return

    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

    columns = (BarColumn(), MofNCompleteColumn(), unit, "{task.description}", TimeElapsedColumn())
    bar = Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
    task = bar.add_task("", total=None)

    def update(done: int, total: int | None, detail: str = "") -> None:
        bar.update(task, completed=done, total=total, description=detail)
        if (total or done) >= from_count:
            bar.start()

    try:
        yield update
    finally:
        if bar.live.is_started:
            bar.stop()


def emit(
    content: Iterable[str],
    output: Path | None = None,
    source: Sources = None,
    plain: bool = False,
) -> None:
    """Send text to a file or to standard output, as UTF-8. ``plain`` text follows the terminal."""
    if output is None or str(output) == "-":
        if not plain and isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8")
        sys.stdout.writelines(content)
    else:
        sys.stdout.flush()
        write_files({output: content}, source)


def emit_lines(lines: Iterable[str]) -> None:
    """Print lines."""
    emit((f"{line}\n" for line in lines), plain=True)
