"""Run the command in a fork of one warm process, which spares each run the import of SymPy."""

import contextlib
import multiprocessing
import os
import subprocess
import sys
import tempfile
from pathlib import Path

AVAILABLE = "forkserver" in multiprocessing.get_all_start_methods()
STREAMS = ("in", "out", "err")


def _child(arguments, folder, cwd):
    from symedf.cli import main

    os.chdir(cwd)
    for number, name in enumerate(STREAMS):
        os.dup2(os.open(Path(folder, name), os.O_RDWR), number)
    sys.stdin = open(0, encoding="utf-8", closefd=False)  # noqa: SIM115
    sys.argv = ["symedf", *arguments]
    main()


def run(arguments, input=""):
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["tests.forked", "tests.warm"])
    with tempfile.TemporaryDirectory() as folder:
        for name in STREAMS:
            Path(folder, name).write_text(input * (name == "in"), encoding="utf-8")
        process = context.Process(target=_child, args=(arguments, folder, os.getcwd()))
        with contextlib.chdir(Path(__file__).parent.parent):  # where the server finds this module
            process.start()
        process.join(120)
        process.kill()
        out, err = (Path(folder, name).read_text(encoding="utf-8") for name in STREAMS[1:])
    return subprocess.CompletedProcess(arguments, process.exitcode, out, err)
