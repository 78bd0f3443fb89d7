"""The eval command, on a log of states."""

from __future__ import annotations

import gc
import io
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from symedf import limits
from symedf.answers.state.evaluation import evaluate
from symedf.answers.state.logs import Answerer
from symedf.cli.console import emit, note, progress_bar
from symedf.codegen.loading import evaluator
from symedf.documents.log import LogWriter
from symedf.errors import InputError, LimitError, in_file, quote, suggest
from symedf.files.loader import source_name
from symedf.files.logs.headings import Headings
from symedf.files.logs.log import Batch, Log
from symedf.files.logs.states import RECANTED
from symedf.model.network import Network
from symedf.model.weights import deadlines_of, weights_of

_EXPLAINED = 20  # bad rows; later ones are only counted


def _open(path: str) -> io.BufferedReader:
    try:
        return open(sys.stdin.fileno() if path == "-" else path, "rb", closefd=path != "-")
    except (OSError, AttributeError) as error:
        raise InputError(f"cannot read it: {getattr(error, 'strerror', 'it is closed')}") from None


def _answerer(network: Network, basis: str, normalize: bool) -> Answerer:
    """Regions are named where ``eval`` names them at one state."""
    weights_of(network, basis, normalize)
    deadlines_of(network)
    compiled = partial(
        evaluator,
        network,
        "numpy",
        basis=basis,
        normalize=normalize,
        max_regions=limits.NAMED_REGIONS,
    )
    if sum(map(len, network.routes)) <= limits.NAMED_VISITS:
        with suppress(LimitError):
            return Answerer(network, basis, normalize, compiled(regions=True))
    return Answerer(network, basis, normalize, compiled(regions=False))


def _asked_headings(items: Sequence[str], network: Network) -> dict[str, str]:
    """Read ``--column STATION=HEADING``. Either side may hold an ``=`` of its own."""
    asked: dict[str, str] = {}
    for item in items:
        if "=" not in item:
            raise InputError(f"expected STATION=HEADING, found {quote(item)}", "--column")
        named = [name for name in network.stations if item.startswith(f"{name}=")]
        given = max(named, key=len, default=item.partition("=")[0])
        station = given.strip()
        if station not in network.stations:
            cause = f"unknown station {quote(station)}; {suggest(station, network.stations)}"
            raise InputError(cause, "--column")
        if station in asked:
            raise InputError(f"station {quote(station)} is given twice", "--column")
        asked[station] = item[len(given) + 1 :]
    return asked


def _report(batch: Batch, earlier: int, name: str) -> None:
    """Explain the first bad rows of the log. There were so many in ``earlier`` batches."""
    for count, n in enumerate(sorted(batch.faults), earlier):
        fault = batch.faults[n]
        if count < _EXPLAINED or RECANTED in fault.cause:
            note(f"{name}: {fault}")
        elif count == _EXPLAINED:
            note(f"{name}: more bad rows from line {batch.lines[n]} on; their answers are empty")


def answer_log(
    network: Network,
    path: str,
    output: Path | None,
    basis: str,
    normalize: bool,
    columns: Sequence[str] = (),
) -> bool:
    """Write the answers to the log at ``path``, and a summary. Return whether every row was read.

    ``columns`` has the ``--column`` options. Raises ``InputError`` if the header is not clear.
    """
    name = source_name(path)
    answer = _answerer(network, basis, normalize)
    headings = Headings(network.stations, basis, _asked_headings(columns, network))
    is_tabbed = output is not None and output.suffix.lower() == ".tsv"
    writer = LogWriter(network, "\t" if is_tabbed else ",")
    gc.freeze()  # or else the rows' lists make the collector walk all of SymPy, again and again
    shows_progress = bool(output) or not sys.stdout.isatty()
    with in_file(name), _open(path) as file, progress_bar("MB", shows_progress, 2) as progress:
        log = Log(file, headings, name)
        size = os.fstat(file.fileno()).st_size // 10**6 if file.seekable() else None

        def pieces() -> Iterator[str]:
            yield writer.header(log.header, answer.has_regions)
            estimate = 0  # of the bytes read, for a pipe
            for batch in log:
                _report(batch, writer.bad_rows, name)
                yield writer.lines(batch, answer(batch.states))
                estimate += len(batch.rows) * len(",".join(batch.rows[0]) + "\n")
                done = estimate if size is None else file.tell()
                progress(done // 10**6, size, f"{writer.rows:,} rows")

        emit(pieces(), output, (network.source, path))
    empty = evaluate(network, [0] * len(network.stations), basis=basis, normalize=normalize)
    for warning in empty.warnings:  # they are of the network, whatever its state
        note(f"warning: {warning}")
    note(writer.summary(log.empty_rows))
    return not writer.bad_rows
