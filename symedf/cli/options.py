"""Arguments that several commands share."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from symedf.errors import InputError, quote

Network = Annotated[
    str,
    typer.Argument(help="A TOML or JSON file, a bundled example's name, or - for standard input."),
]
State = Annotated[
    list[str] | None,
    typer.Argument(
        help="One value per station, in station order.", metavar="Q1 Q2 ...", show_default=False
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
    typer.Option(
        metavar="A,B,...",
        help="From: network, orders, equations, formulas, table, inequalities, vertices, "
        "lateness, profiles, figures.",
    ),
]
LabelPrefix = Annotated[str, typer.Option(help="What the LaTeX labels start with.")]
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
        pairs[key] = value
    return pairs


def state_values(items: Sequence[str] | None) -> list[str]:
    """The state, which is also where the parser leaves any option that it does not know."""
    for item in items or ():
        if re.match(r"--|-(?!inf|nan)[a-z]", item, re.IGNORECASE):
            raise InputError(f"no such option {quote(item)}; see --help")
    return list(items or ())
