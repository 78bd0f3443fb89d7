"""Compile generated C with the system's compiler, and keep the library for the next time."""

import contextlib
import ctypes
import hashlib
import os
import shlex
import shutil
import subprocess
import tempfile
from collections.abc import Mapping
from functools import cache
from pathlib import Path

from symedf.errors import SymedfError

_FLAGS = ("-O3", "-shared", "-fPIC")
_INSTEAD = 'evaluator(network, "numpy", regions=False) needs none'


def find_compiler() -> tuple[str, ...]:
    """The command in ``CC``, or else the first usual compiler on the path."""
    given = shlex.split(os.environ.get("CC", ""), posix=os.name != "nt")
    for command in [given] if given else [["cc"], ["gcc"], ["clang"]]:
        if path := shutil.which(command[0]):
            return (path, *command[1:])
    missing = f"CC names {given[0]}, which was not found" if given else "no C compiler was found"
    raise SymedfError(f"{missing}; install gcc or clang; {_INSTEAD}", "target")


@cache
def _tuning(compiler: tuple[str, ...]) -> tuple[tuple[str, ...], bytes]:
    """The flags for this processor, and the macros that identify both it and the compiler."""
    for flags in (("-march=native",), ()):
        command = [*compiler, *flags, "-dM", "-E", "-x", "c", "-"]
        run = subprocess.run(command, input=b"", capture_output=True)
        if not run.returncode:
            break
    return flags, b"".join(sorted(run.stdout.splitlines()))


def _cache_folder() -> Path | None:
    """The user's own cache, if it can be written and nobody else can write there."""
    try:
        root = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
        folder = (Path(root) if root else Path.home() / ".cache") / "symedf"
        folder.mkdir(0o700, parents=True, exist_ok=True)
        status = folder.stat()
    except (OSError, RuntimeError):
        return None
    shared = hasattr(os, "getuid") and (status.st_uid != os.getuid() or status.st_mode & 0o022)
    return folder.resolve() if os.access(folder, os.W_OK) and not shared else None


def load_library(files: Mapping[str, str]) -> ctypes.CDLL:
    """The compiled files. ctypes lets go of the interpreter's lock during a call."""
    compiler = find_compiler()
    flags, identity = _tuning(compiler)
    key = hashlib.sha256(repr((compiler, _FLAGS, identity, sorted(files.items()))).encode())
    name, folder = f"{key.hexdigest()[:32]}.so", _cache_folder()
    if folder:
        with contextlib.suppress(OSError):  # it is not there yet, or cannot be loaded
            return ctypes.CDLL(str(folder / name))
    with tempfile.TemporaryDirectory(dir=folder, ignore_cleanup_errors=True) as scratch:
        for file, text in files.items():
            Path(scratch, file).write_text(text, encoding="utf-8")
        inputs = [file for file in files if file.endswith(".c")]
        command = [*compiler, *_FLAGS, *flags, *inputs, "-o", name, "-lm"]
        run = subprocess.run(command, cwd=scratch, capture_output=True, text=True, errors="replace")
        try:
            if run.returncode:
                raise OSError(next(iter(run.stderr.splitlines()), f"exit status {run.returncode}"))
            return ctypes.CDLL(str(Path(scratch, name).replace(Path(folder or scratch, name))))
        except OSError as error:
            raise SymedfError(f"the C compiler failed ({error}); {_INSTEAD}", "target") from None
