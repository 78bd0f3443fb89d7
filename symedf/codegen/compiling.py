"""Compile generated C with the system's compiler, and load the library."""

import ctypes
import hashlib
import os
import shlex
import shutil
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from symedf.codegen import library_cache
from symedf.errors import SymedfError

_FLAGS = ("-O3", "-shared", "-fPIC")
_USUAL_COMPILERS = ("cc", "gcc", "clang")
_ENTRY = "edf_frontiers_batch_with"  # every evaluator has this function


class _Tuning(NamedTuple):
    """The flags for this processor, and the macros that identify both it and the compiler."""

    flags: tuple[str, ...]
    identity: bytes


def _failure(cause: str) -> SymedfError:
    return SymedfError(f'{cause}; evaluator(network, "numpy", regions=False) needs none', "target")


def _program(name: str) -> str | None:
    """The absolute path of a program, which stays right if the working folder changes."""
    path = shutil.which(os.path.expanduser(name))
    return None if path is None else str(Path(path).absolute())


def find_compiler() -> tuple[str, ...]:
    """The command in ``CC``, or else the first usual compiler on the path.

    Raises ``SymedfError`` if there is none, or if ``CC`` is not a command.
    """
    given = os.environ.get("CC", "").strip()
    if not given:
        for name in _USUAL_COMPILERS:
            if path := _program(name):
                return (path,)
        raise _failure("no C compiler was found; install gcc or clang")
    if path := _program(given):  # a path may hold spaces
        return (path,)
    try:
        name, *arguments = shlex.split(given, posix=os.name != "nt")
    except ValueError as error:
        raise _failure(f"CC is not a compiler's command ({str(error).lower()})") from None
    if path := _program(name):
        return (path, *arguments)
    raise _failure(f"CC names {name}, which was not found; install gcc or clang")


@cache
def _tuning(compiler: tuple[str, ...]) -> _Tuning:
    for flags in (("-march=native",), ()):
        command = [*compiler, *flags, "-dM", "-E", "-x", "c", "-"]
        run = subprocess.run(command, input=b"", capture_output=True)
        if run.returncode == 0:
            break
    return _Tuning(flags, b"".join(sorted(run.stdout.splitlines())))


def _compile(command: Sequence[str], files: Mapping[str, str]) -> bytes:
    """The library's bytes. The compiler runs in the user's folder, where paths in CC start."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        scratch = Path(folder).absolute()
        for name, text in files.items():
            (scratch / name).write_text(text, encoding="utf-8")
        inputs = [str(scratch / name) for name in files if name.endswith(".c")]
        output = scratch / "evaluator.so"
        run = subprocess.run(
            [*command, *inputs, "-o", str(output), "-lm"],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
        )
        if run.returncode != 0:
            messages = run.stderr.splitlines()
            raise OSError(messages[0] if messages else f"exit status {run.returncode}")
        if not output.exists():
            raise OSError("it wrote no library")
        return output.read_bytes()


def _open_copy(content: bytes, parent: Path | None) -> ctypes.CDLL:
    with tempfile.TemporaryDirectory(dir=parent, ignore_cleanup_errors=True) as folder:
        path = Path(folder, "evaluator.so").absolute()
        path.write_bytes(content)
        return ctypes.CDLL(str(path))


@cache
def _open(content: bytes) -> ctypes.CDLL:
    """Load a private copy, so that later damage to the cache cannot reach a running program."""
    try:
        library = _open_copy(content, None)
    except OSError:  # code may not be allowed to run from the temporary folder
        library = _open_copy(content, library_cache.folder())
    if not hasattr(library, _ENTRY):
        raise OSError(f"its library does not export {_ENTRY}")
    return library


def load_library(files: Mapping[str, str]) -> ctypes.CDLL:
    """The compiled ``files``, which are texts by name. ctypes releases the GIL during a call.

    Raises ``SymedfError`` if there is no compiler, or if it fails.
    """
    compiler = find_compiler()
    try:
        tuning = _tuning(compiler)
        request = repr((compiler, _FLAGS, tuning.identity, sorted(files.items())))
        key = hashlib.sha256(request.encode()).hexdigest()[:32]
        if content := library_cache.read(key):
            try:
                return _open(content)
            except OSError:  # it is whole, but needs something that this system now lacks
                library_cache.forget(key)
        content = _compile([*compiler, *_FLAGS, *tuning.flags], files)
        library = _open(content)
    except OSError as error:
        raise _failure(f"the C compiler failed ({error})") from None
    library_cache.write(key, content)
    return library
