"""Keep compiled libraries for the next time.

A damaged library kills the process that loads it. So a file is named ``KEY-DIGEST.so``, after what
was compiled and after its own bytes, and one that does not match its name is thrown away.
"""

import hashlib
import os
import tempfile
from contextlib import suppress
from pathlib import Path

_WRITABLE_BY_OTHERS = 0o022


def folder() -> Path | None:
    """The user's own cache, if it can be written and nobody else can write there."""
    try:
        root = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
        path = (Path(root) if root else Path.home() / ".cache") / "symedf"
        path.mkdir(0o700, parents=True, exist_ok=True)
        status = path.stat()
    except (OSError, RuntimeError):
        return None
    if hasattr(os, "getuid"):
        is_own = status.st_uid == os.getuid()
        if not is_own or status.st_mode & _WRITABLE_BY_OTHERS:
            return None
    return path.resolve() if os.access(path, os.W_OK) else None


def _file_name(key: str, content: bytes) -> str:
    return f"{key}-{hashlib.sha256(content).hexdigest()[:32]}.so"


def _files(key: str) -> list[Path]:
    cache = folder()
    if cache is None:
        return []
    return sorted(cache.glob(f"{key}-*.so"))


def read(key: str) -> bytes | None:
    """The library kept under ``key``, or None if there is none that is whole."""
    for path in _files(key):
        with suppress(OSError):
            content = path.read_bytes()
            if path.name == _file_name(key, content):
                return content
            path.unlink()
    return None


def forget(key: str) -> None:
    """Remove what is kept under ``key``."""
    for path in _files(key):
        with suppress(OSError):
            path.unlink()


def write(key: str, content: bytes) -> None:
    """Keep the library ``content`` under ``key``. A cache that cannot take it is no error."""
    cache = folder()
    if cache is None:
        return
    with suppress(OSError), tempfile.TemporaryDirectory(dir=cache) as scratch:
        draft = Path(scratch, "draft")
        draft.write_bytes(content)
        draft.replace(cache / _file_name(key, content))
