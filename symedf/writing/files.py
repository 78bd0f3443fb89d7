"""Write files whole or not at all."""

import contextlib
import os
import secrets
import shutil
import stat
from collections.abc import Iterable, Mapping
from pathlib import Path

from symedf.errors import InputError

Content = str | bytes | Iterable[str]
Sources = str | tuple[str | None, ...] | None


def _write(place: Path | int, content: Content, mode: str) -> None:
    with open(place, mode, closefd=isinstance(place, Path)) as file:
        if isinstance(content, bytes):
            file.write(content)
        elif isinstance(content, str):
            file.write(content.encode())
        else:
            file.writelines(piece.encode() for piece in content)


def _is_stream(path: Path) -> bool:
    """Whether the path is a device or a pipe, which can be written to but not replaced."""
    return path.exists() and not path.is_dir() and not stat.S_ISREG(path.stat().st_mode)


def _descriptor(path: Path) -> int | None:
    """The open file that a path such as /dev/stdout stands for. The shell has opened it already."""
    for _ in range(40):
        folder = os.path.realpath(path.parent)
        if folder in ("/dev/fd", f"/proc/{os.getpid()}/fd") and path.name.isdecimal():
            return int(path.name)
        if not path.is_symlink():
            break
        path = Path(folder, os.readlink(path))
    return None


def _refuse_bad_place(path: Path, source: Sources) -> None:
    if path.is_dir():
        raise InputError("cannot write it: it is a folder", file=str(path))
    for name in source if isinstance(source, tuple) else [source]:
        if name and os.path.isfile(name) and path.exists() and path.samefile(name):
            raise InputError("this is the input file; choose another output", file=str(path))


def write_files(files: Mapping[Path, Content], source: Sources = None) -> None:
    """Write every file beside its place, then move them all in. ``source`` is never replaced."""
    staged: dict[Path, Path] = {}
    made: list[Path] = []
    path = Path()
    try:
        for path in files:
            _refuse_bad_place(path, source)
        for path, content in files.items():
            descriptor = _descriptor(path)
            if descriptor is not None or _is_stream(path):
                _write(path if descriptor is None else descriptor, content, "wb")
                continue
            target = Path(os.path.realpath(path))
            for folder in reversed(target.parents):
                if not folder.exists():
                    folder.mkdir()
                    made.append(folder)
            draft = target.with_name(f".symedf-{secrets.token_hex(6)}.tmp")
            staged[target] = draft
            _write(draft, content, "xb")
            if target.exists():
                shutil.copymode(target, draft)
        for path, draft in staged.items():
            draft.replace(path)
        staged.clear()  # nothing is left to undo
        made.clear()
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write it: {error.strerror}", file=str(path)) from None
    finally:
        for draft in staged.values():
            with contextlib.suppress(OSError):
                draft.unlink()
        for folder in reversed(made):
            with contextlib.suppress(OSError):
                folder.rmdir()
