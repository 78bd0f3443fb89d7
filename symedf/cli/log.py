"""The eval command, on a log of states."""

from __future__ import annotations

import gc
import io
import os
import sys
from collections.abc import Iterator
from pathlib import Path

from symedf import limits
from symedf.answers.state.logs import Answerer
from symedf.cli.console import emit, note, progress_bar
from symedf.codegen.loading import evaluator
from symedf.documents.log import LogWriter
from symedf.errors import InputError, LimitError, in_file
from symedf.files.loader import source_name
from symedf.files.sheets.log import Batch, Log
from symedf.model.network import Network
from symedf.model.weights import deadlines_of, weights_of

_EXPLAINED = 20  # bad rows; of later ones, only the lines are given


def _open(path: str) -> io.BufferedReader:
    try:
        return open(sys.stdin.fileno() if path == "-" else path, "rb", closefd=path != "-")
    except (OSError, AttributeError) as error:
        raise InputError(f"cannot read it: {getattr(error, 'strerror', 'it is closed')}") from None


def _answerer(network: Network, basis: str, normalize: bool) -> Answerer:
    """Regions are named where ``eval`` names them at one state."""
    weights_of(network, basis, normalize)
    deadlines_of(network)
    options = {"basis": basis, "normalize": normalize, "max_regions": limits.NAMED_REGIONS}
    for regions in (sum(map(len, network.routes)) <= limits.NAMED_VISITS, False):
        try:
            module = evaluator(network, "numpy", regions=regions, **options)  # type: ignore[arg-type]
            break
        except LimitError:
            if not regions:
                raise
    return Answerer(network, basis, normalize, module)


def _report(batch: Batch, explained: int, name: str) -> None:
    bad = sorted(batch.faults)
    for n in bad[: max(0, _EXPLAINED - explained)]:
        note(f"{name}: {batch.faults[n]}")
    if rest := bad[max(0, _EXPLAINED - explained) :]:
        note(f"{name}: more bad rows, on lines {', '.join(str(batch.lines[n]) for n in rest)}")


def answer_log(
    network: Network, path: str, output: Path | None, basis: str, normalize: bool
) -> bool:
    """Write the answers and a summary. Return whether every row could be read."""
    name, answer = source_name(path), _answerer(network, basis, normalize)
    writer = LogWriter(network, "\t" if output and output.suffix.lower() == ".tsv" else ",")
    gc.freeze()  # or else the rows' lists make the collector walk all of SymPy, again and again
    wanted = bool(output) or not sys.stdout.isatty()
    with in_file(name), _open(path) as file, progress_bar("MB", wanted, 2) as progress:
        log = Log(file, network.stations)
        size = os.fstat(file.fileno()).st_size // 10**6 if file.seekable() else None

        def pieces() -> Iterator[str]:
            yield writer.header(log.header, answer.has_regions)
            read = 0
            for batch in log:
                _report(batch, writer.bad_rows, name)
                yield writer.lines(batch, answer(batch.states))
                read += len(batch.rows) * len(",".join(batch.rows[0]) + "\n")
                progress(
                    read // 10**6 if size is None else file.tell() // 10**6,
                    size,
                    f"{writer.rows:,} rows",
                )

        emit(pieces(), output, (network.source, path))
    note(writer.summary(log.empty_rows))
    return not writer.bad_rows
