"""The commands, gathered. Each imports what it needs when it runs, so that help is quick."""

import functools
from collections.abc import Callable
from typing import Annotated

import typer

from symedf import __version__
from symedf.cli import (
    about,
    build,
    check,
    convert,
    design,
    evaluate,
    plot,
    predict,
    simulate,
    tables,
)
from symedf.cli.console import discard_output

app = typer.Typer(
    help="Closed-form frontiers of earliest-deadline-first queueing networks.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)

# A state such as -1 must reach the reader, which explains it, and not be taken for an option.
_NUMBERS = {"ignore_unknown_options": True}


def _version(asked: bool) -> None:
    if asked:
        print(f"symedf {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_version, is_eager=True)
    ] = False,
) -> None:
    pass


def _quiet_on_closed_pipe(command: Callable[..., None]) -> Callable[..., None]:
    """Typer would exit 1, which here means a failed check."""

    @functools.wraps(command)
    def run(**arguments: object) -> None:
        try:
            command(**arguments)
        except BrokenPipeError:
            discard_output()
            raise typer.Exit(141) from None

    return run


for _name, _command, _settings in (
    ("build", build.build, None),
    ("derive", tables.derive, None),
    ("orders", tables.orders, None),
    ("eval", evaluate.evaluate, _NUMBERS),
    ("predict", predict.predict, None),
    ("design", design.design, None),
    ("codegen", build.codegen, None),
    ("plot", plot.plot, _NUMBERS),
    ("simulate", simulate.simulate, _NUMBERS),
    ("check", check.check, None),
    ("convert", convert.convert, None),
    ("examples", about.examples, None),
    ("templates", about.templates, None),
):
    app.command(_name, context_settings=_settings)(_quiet_on_closed_pipe(_command))
