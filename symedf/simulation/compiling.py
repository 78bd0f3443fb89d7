"""Compile the kernel with Numba, behind a cache that cannot mislead."""

import hashlib
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, ParamSpec, TypeVar, cast

from numba import njit
from numba.core.caching import FunctionCache, IndexDataCacheFile

P = ParamSpec("P")
R = TypeVar("R")

# Compiled code is free of the interpreter's lock, and may not allocate: counting references to the
# arrays would cost a call as much as twenty events.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False}
_NO_WRAPPERS: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def _digest(folder: Path) -> str:
    """A short name for the present text of a folder's modules."""
    digest = hashlib.sha256()
    for path in sorted(folder.glob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


_NumbaCache: Any = FunctionCache


class _Cache(_NumbaCache):  # type: ignore[misc]
    """Numba's own cache watches only the function's file, and fails on a damaged entry.

    This one watches every module beside that file, since their code is compiled in. It treats an
    entry that it cannot read as missing.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        source = Path(function.__code__.co_filename)
        digest = _digest(source.parent)
        name = f"{source.stem}.{function.__name__}-{digest}.{sys.implementation.cache_tag}"
        self._cache_file = IndexDataCacheFile(self.cache_path, name, digest)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # unpickling damaged bytes can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):  # a full disk, or a damaged index that could not be replaced
            super().save_overload(sig, data)


def compiled(function: Callable[P, R]) -> Callable[P, R]:
    """Compile a function that Python calls, and cache it if there is anywhere to write."""
    dispatcher: Any = njit(**_OPTIONS)(function)
    with suppress(RuntimeError):
        dispatcher._cache = _Cache(function)
    return cast("Callable[P, R]", dispatcher)


def inlined(function: Callable[P, R]) -> Callable[P, R]:
    """Compile a step into each of its callers, so that it costs no call. Python may not call it."""
    return cast("Callable[P, R]", njit(forceinline=True, **_OPTIONS, **_NO_WRAPPERS)(function))


def subroutine(function: Callable[P, R]) -> Callable[P, R]:
    """Compile a step that is long or seldom taken, and call it. Python may not call it."""
    return cast("Callable[P, R]", njit(forceinline=False, **_OPTIONS, **_NO_WRAPPERS)(function))
