"""Run the command in a fork of one warm process, which spares each run the import of SymPy."""

import contextlib
import multiprocessing
import os
import subprocess
import sys
import tempfile
from pathlib import Path

AVAILABLE = "forkserver" in multiprocessing.get_all_start_methods()
OPTIONS = {"input", "cwd", "preexec_fn"}  # those of subprocess.run that a fork can honour


def _child(arguments, folder, cwd, preexec_fn):
    from symedf.cli import main

    os.chdir(cwd)
    os.dup2(os.open(folder / "in", os.O_RDONLY), 0)
    os.dup2(os.open(folder / "out", os.O_WRONLY), 1)
    os.dup2(os.open(folder / "err", os.O_WRONLY), 2)
    sys.stdin = open(0, encoding="utf-8", closefd=False)  # noqa: SIM115
    sys.argv = ["symedf", *arguments]
    if preexec_fn:
        preexec_fn()
    main()


def run(arguments, input="", cwd=None, preexec_fn=None):
    """As ``subprocess.run``. ``preexec_fn`` is pickled, so it must come from a light module."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["tests.forked", "tests.warm"])
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "in").write_text(input, encoding="utf-8")
        (folder / "out").touch()
        (folder / "err").touch()
        process = context.Process(
            target=_child, args=(arguments, folder, cwd or os.getcwd(), preexec_fn)
        )
        with contextlib.chdir(Path(__file__).parent.parent):  # where the server finds this module
            process.start()
        process.join(120)
        process.kill()
        out = (folder / "out").read_text(encoding="utf-8")
        err = (folder / "err").read_text(encoding="utf-8")
    return subprocess.CompletedProcess(arguments, process.exitcode, out, err)
