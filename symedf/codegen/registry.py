"""The targets. This module is light, so that the command line's help can read it."""

from typing import NamedTuple


class Target(NamedTuple):
    """A language: the printer for it, and the template of each of its files, by extension."""

    printer: str
    files: dict[str, str]
    built: str  # what ``build`` calls the files
    needs_table: bool = True  # else a table past the limit is left out, and is no error


TARGETS = {
    "python": Target(
        printer="symedf.codegen.python:Python",
        files={".py": "python.py.j2"},
        built="frontiers",
    ),
    "numpy": Target(
        printer="symedf.codegen.python:NumPy",
        files={".py": "numpy.py.j2"},
        built="frontiers_numpy",
    ),
    "c": Target(
        printer="symedf.codegen.c:C",
        files={".c": "source.c.j2", ".h": "header.h.j2"},
        built="frontiers",
        needs_table=False,
    ),
    "js": Target(
        printer="symedf.codegen.javascript:JavaScript",
        files={".js": "module.js.j2"},
        built="frontiers",
    ),
}
