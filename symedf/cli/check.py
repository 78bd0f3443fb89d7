"""The check command."""

import json
from dataclasses import asdict
from typing import Annotated

import typer

from symedf import limits
from symedf.cli import options as opt
from symedf.errors import choose


def check(
    network: Annotated[str, typer.Argument(help="A network, or a table saved as JSON.")],
    basis: opt.Basis = "queue",
    thorough: Annotated[
        bool, typer.Option("--thorough", help="Leave nothing out for size.")
    ] = False,
    max_regions: opt.MaxRegions = None,
    format: opt.TextOrJson = "text",
) -> None:
    """Prove a region table. Exits 1 if it is wrong, and 3 if it is not proved."""
    from symedf.answers import checking

    choose(format, ("text", "json"), "format")
    proof = checking.check(
        network, basis=basis, thorough=thorough, max_regions=max_regions or limits.REGIONS
    )
    answer = {"ok": proof.ok, "verdict": proof.verdict, **asdict(proof)}
    print(json.dumps(answer) if format == "json" else proof)
    if not proof.ok:
        raise typer.Exit(1 if proof.verdict == "wrong" else 3)
