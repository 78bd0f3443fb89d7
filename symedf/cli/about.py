"""Commands that show what ships with symedf."""

from typing import Annotated

import typer

from symedf.cli.console import emit, emit_lines
from symedf.errors import choose

Name = Annotated[str | None, typer.Argument(help="Print this one.", show_default=False)]


def examples(name: Name = None) -> None:
    """List the bundled networks, or print one to start from."""
    from symedf.files import loader

    if name:
        emit([loader.example_text(name)])
    else:
        emit_lines(f"{n:14}{loader.example_title(n)}" for n in loader.examples())


def templates(name: Name = None) -> None:
    """List the bundled templates, or print one to edit for --templates."""
    from symedf.printing.templating import bundled_templates

    known = bundled_templates()
    if name:
        emit([known[choose(name, known, "template")].read_text(encoding="utf-8")])
    else:
        emit_lines(known)
