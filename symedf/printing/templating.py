"""Find and fill the Jinja templates, a user's own before the bundled ones."""

import os
import traceback
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from symedf.errors import InputError, SymedfError

Folder = str | os.PathLike[str] | None

_PACKAGE = Path(__file__).parents[1]
_BUNDLED = next(p for p in (_PACKAGE / "templates", _PACKAGE.parent / "templates") if p.is_dir())
_LANGUAGES = sorted(path for path in _BUNDLED.iterdir() if path.is_dir())


def bundled_templates() -> dict[str, Path]:
    """Each bundled template, by name. A name leaves out the folder of its language."""
    paths = sorted(_BUNDLED.glob("*/*.j2"), key=lambda path: path.name)
    return {path.name: path for path in paths}


@cache
def _bundled_environment() -> jinja2.Environment:
    # Braces belong to LaTeX and C, so templates use << value >>, <% block %> and <# comment #>.
    return jinja2.Environment(
        "<%", "%>", "<<", ">>", "<#", "#>",
        loader=jinja2.FileSystemLoader(_LANGUAGES),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )  # fmt: skip


def _environment(folder: Folder) -> jinja2.Environment:
    if folder is None:
        return _bundled_environment()
    if not any(os.path.isfile(Path(folder, name)) for name in bundled_templates()):
        raise InputError(
            "no template here has a bundled one's name; `symedf templates` lists them",
            "templates",
            os.fspath(folder),
        )
    loader = jinja2.FileSystemLoader([folder, *_LANGUAGES], encoding="utf-8-sig")
    return _bundled_environment().overlay(loader=loader, cache_size=100)


def stream(name: str, context: Mapping[str, Any], folder: Folder = None) -> Iterator[str]:
    """The text of a template, piece by piece."""
    environment = _environment(folder)
    try:
        yield from environment.get_template(name).generate(context)
    except SymedfError:
        raise
    except Exception as error:
        if folder is None:
            raise
        frames = traceback.extract_tb(error.__traceback__)
        places = [(f.filename, f"line {f.lineno}") for f in frames if f.filename.endswith(".j2")]
        file, line = places[-1] if places else (os.fspath(folder), None)
        raise InputError(f"the template fails: {error}", line, file) from None


def render_template(name: str, context: Mapping[str, Any], folder: Folder = None) -> str:
    """The whole text of a template."""
    return "".join(stream(name, context, folder))
