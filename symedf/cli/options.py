"""Arguments that several commands share."""

import re
from collections.abc import Container, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from symedf.cli.console import note
from symedf.documents.registry import PARTS
from symedf.errors import InputError, in_file, quote

if TYPE_CHECKING:
    from symedf.model.network import Network as Model

Network = Annotated[
    str,
    typer.Argument(help="A TOML, JSON, CSV or xlsx file, an example's name, or - for stdin."),
]
State = Annotated[
    list[str] | None,
    typer.Argument(
        help="A value per station: by name, as edge=40 core=90, or in station order.",
        metavar="STATION=Q ...",
        show_default=False,
    ),
]
Output = Annotated[Path | None, typer.Option("--output", "-o", help="Write to this file.")]
Basis = Annotated[str, typer.Option(metavar="queue|workload", help="What the state measures.")]
Form = Annotated[
    str, typer.Option(metavar="closed|nested", help="Nested formulas refer to other frontiers.")
]
TextOrJson = Annotated[str, typer.Option("--format", metavar="text|json", help="How to write it.")]
Numeric = Annotated[bool, typer.Option("--numeric", help="Put the network's numbers in.")]
Normalize = Annotated[
    bool, typer.Option("--normalize", help="Divide each station's rates by its traffic intensity.")
]
MaxRegions = Annotated[
    int | None, typer.Option(min=1, metavar="N", help="Raise or lower the limit on regions.")
]
NoRegions = Annotated[
    bool, typer.Option("--no-regions", help="Emit frontiers alone; list no region.")
]
Prefix = Annotated[str, typer.Option(help="What the names in C start with.")]
Standalone = Annotated[bool, typer.Option("--standalone", help="Make LaTeX a whole document.")]
Parts = Annotated[
    str | None,
    typer.Option(metavar="A,B,...", help=f"From: {', '.join(PARTS)}."),
]
LabelPrefix = Annotated[str, typer.Option(help="What the LaTeX labels start with.")]
Columns = Annotated[
    int | None, typer.Option(metavar="1|2", help="The LaTeX page's columns. Default: fit both.")
]
Digits = Annotated[
    int | None, typer.Option(metavar="N", help="Round a numeric table to N significant digits.")
]
Caption = Annotated[str | None, typer.Option(metavar="TEXT", help="The region table's caption.")]
Shares = Annotated[
    bool, typer.Option("--shares", help="Show each region's predicted share of time.")
]
Cover = Annotated[
    str | None,
    typer.Option(metavar="P", help="Keep only the busiest regions, which hold this share of time."),
]
Notation = Annotated[
    list[str] | None,
    typer.Option(metavar="KEY=LATEX", help="Replace lambda, rho, y, Q, W or F. May be repeated."),
]
Templates = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Templates that override the bundled ones.")
]


def assignments(
    items: Sequence[str] | None, option: str, name_first: bool = False
) -> dict[str, str]:
    """Read ``KEY=VALUE`` options. With ``name_first`` it is the key that may hold an ``=``."""
    pairs = {}
    for item in items or ():
        key, sign, value = item.rpartition("=") if name_first else item.partition("=")
        if not sign:
            raise InputError(f"expected KEY=VALUE, found {quote(item)}", option)
        if key in pairs:
            raise InputError(f"{quote(key)} is given twice", option)
        pairs[key] = value
    return pairs


def state_values(items: Sequence[str] | None, network: "Model") -> list[str] | dict[str, str]:
    """The state, which is also where the parser leaves any option that it does not know."""
    items = list(items or ())
    for item in items:
        is_option = re.match(r"--|-(?!inf|nan)[a-z]", item, re.IGNORECASE)
        if is_option and item.rpartition("=")[0] not in network.stations:
            raise InputError(f"no such option {quote(item)}; see --help")
    if not any("=" in item for item in items):
        return items
    with in_file(network.source):
        bare = [item for item in items if "=" not in item]
        if bare:
            raise InputError(f"{quote(bare[0])} has no station; name every value or none", "state")
        return assignments(items, "state", name_first=True)


def format_for(output: Path | None, extensions: Mapping[str, Container[str]], default: str) -> str:
    """The format that a file's name asks for. An unknown extension keeps the default."""
    suffix = output.suffix.lower() if output else ""
    chosen = next((name for name, own in extensions.items() if suffix in own), None)
    if suffix and not chosen:
        note(f"{output}: the extension names no format of this command, so it gets {default}")
    return chosen or default


def network_format(output: Path | None) -> str:
    """The format in which a network is to be written."""
    from symedf.files.writer import FORMATS

    if output and output.suffix.lower() in (".xlsx", ".xls", ".ods"):
        raise InputError("write .csv instead, which every spreadsheet opens", file=str(output))
    return format_for(output, FORMATS, "toml")
