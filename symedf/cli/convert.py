"""The convert command."""

from typing import Annotated

import typer

from symedf.cli import options as opt
from symedf.cli.console import emit


def convert(
    network: opt.Network,
    output: opt.Output = None,
    format: Annotated[
        str | None, typer.Option(metavar="toml|json|csv|tsv", help="Default: by -o, or else toml.")
    ] = None,
) -> None:
    """Write a network as TOML, JSON or CSV, and say what the format cannot hold."""
    from symedf.files import writer
    from symedf.files.loader import load

    model = load(network)
    emit([writer.write_network(model, format or opt.network_format(output))], output, network)
