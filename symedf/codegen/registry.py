"""The targets. This module is light, so that the command line's help can read it."""

from typing import NamedTuple


class Target(NamedTuple):
    """A language: the printer for it, and the template of each of its files, by extension."""

    printer: str
    files: dict[str, str]
    built: str  # what ``build`` calls the files
    needs_table: bool = True  # else a table past the limit is left out, and is no error


TARGETS = {
    "python": Target("symedf.codegen.python:Python", {".py": "python.py.j2"}, "frontiers"),
    "numpy": Target("symedf.codegen.python:NumPy", {".py": "numpy.py.j2"}, "frontiers_numpy"),
    "c": Target(
        "symedf.codegen.c:C", {".c": "source.c.j2", ".h": "header.h.j2"}, "frontiers", False
    ),
}
