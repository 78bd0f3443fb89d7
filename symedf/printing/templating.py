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
        block_start_string="<%",
        block_end_string="%>",
        variable_start_string="<<",
        variable_end_string=">>",
        comment_start_string="<#",
        comment_end_string="#>",
        loader=jinja2.FileSystemLoader(_LANGUAGES),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )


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
    """The text of the template ``name``, filled from ``context``, piece by piece.

    A template in the user's ``folder`` replaces the bundled one. Raises ``InputError`` if that
    folder holds none, or if one of them fails.
    """
    environment = _environment(folder)
    try:
        yield from environment.get_template(name).generate(context)
    except SymedfError:
        raise
    except Exception as error:
        if folder is None:
            raise
        file = os.fspath(folder)
        line = None
        for frame in traceback.extract_tb(error.__traceback__):
            if frame.filename.endswith(".j2"):  # the innermost template is the one to name
                file = frame.filename
                line = f"line {frame.lineno}"
        raise InputError(f"the template fails: {error}", line, file) from None


def render_template(name: str, context: Mapping[str, Any], folder: Folder = None) -> str:
    """The whole text of a template. It takes and raises what ``stream`` does."""
    return "".join(stream(name, context, folder))
