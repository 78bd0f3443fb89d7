"""Commands that write files of code, and the main job."""

from pathlib import Path
from typing import Annotated

import typer

from symedf import limits
from symedf.cli import options as opt
from symedf.cli.console import emit, note, progress_bar
from symedf.cli.tables import FOREIGN_NAMES
from symedf.codegen.registry import TARGETS
from symedf.errors import InputError, choose
from symedf.writing.files import write_files


def build(
    network: opt.Network,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to write to.")
    ],
    pdf: Annotated[bool, typer.Option("--pdf", help="Also compile the document.")] = False,
    form: opt.Form = "closed",
    numeric: opt.Numeric = False,
    normalize: opt.Normalize = False,
    basis: opt.Basis = "queue",
    parts: opt.Parts = None,
    columns: opt.Columns = None,
    digits: opt.Digits = None,
    caption: opt.Caption = None,
    shares: opt.Shares = False,
    label_prefix: opt.LabelPrefix = "edf",
    notation: opt.Notation = None,
    prefix: opt.Prefix = "edf",
    templates: opt.Templates = None,
    max_regions: opt.MaxRegions = None,
) -> None:
    """The main job: print the table, and write it as LaTeX, as JSON, and as code."""
    from symedf.documents.latex import foreign_names
    from symedf.documents.rendering import write
    from symedf.documents.style import Style
    from symedf.files.loader import load
    from symedf.model.flows import is_piecewise_linear
    from symedf.writing import job

    source = load(network)
    limit = max_regions or limits.CODE_REGIONS
    with progress_bar("regions") as progress:
        table = job.table_to_build(
            source,
            form,
            quiet=True,  # the job says why, if there is none
            basis=basis,
            max_regions=limit,
            numeric=numeric,
            normalize=normalize,
            progress=progress,
        )
        has_shares = shares and is_piecewise_linear(source)
        if table is not None and has_shares:  # once, for the files and for the terminal
            from symedf.answers.long_run.shares import with_shares

            table = with_shares(table)
        paths = job.build(
            source if table is None else table,
            output,
            basis=basis,
            numeric=numeric,
            normalize=normalize,
            pdf=pdf,
            form=form,
            parts=parts,
            columns=columns,
            digits=digits,
            caption=caption,
            shares=shares,
            label_prefix=label_prefix,
            notation=opt.assignments(notation, "--notation"),
            prefix=prefix,
            templates=templates,
            max_regions=limit,
            progress=progress,
        )
    small = table is not None and len(table) <= job.SMALL_TABLE
    shown = ["network", "table", "formulas"] if small else ["network"]
    style = Style("text", form, shown, templates=templates, digits=digits, shares=has_shares)
    emit(write(source, basis, table, style, numeric=numeric, normalize=normalize), plain=True)
    if table is not None and not small:
        print(f"\n{len(table):,} regions: too many to print here. `symedf derive` prints them.")
    note(f"wrote {', '.join(path.name for path in paths)} in {output}")
    if foreign_names(source):
        note(FOREIGN_NAMES)


def codegen(
    network: opt.Network,
    target: Annotated[
        str | None, typer.Option(metavar="|".join(TARGETS), help="Default: by -o, or else python.")
    ] = None,
    output: opt.Output = None,
    no_regions: opt.NoRegions = False,
    prefix: opt.Prefix = "edf",
    float32: Annotated[bool, typer.Option("--float", help="C in single precision.")] = False,
    basis: opt.Basis = "queue",
    normalize: opt.Normalize = False,
    form: opt.Form = "closed",
    templates: opt.Templates = None,
    max_regions: opt.MaxRegions = None,
) -> None:
    """Write an evaluator. C is FILE.c and FILE.h."""
    from symedf.codegen.generating import generate
    from symedf.files.loader import load

    source = load(network)
    target = target or opt.format_for(output, {n: t.files for n, t in TARGETS.items()}, "python")
    suffixes = list(TARGETS[choose(target, TARGETS, "target")].files)
    if len(suffixes) > 1 and (output is None or output.name in ("", "-")):
        cause = f"{target} is several files, so name one with -o FILE{suffixes[0]}"
        raise InputError(cause, "--output")
    stem = "frontiers"
    if output:
        stem = output.stem if output.suffix.lower() in suffixes else output.name
    files = generate(
        source,
        target,
        name=stem,
        regions=not no_regions,
        prefix=prefix,
        basis=basis,
        normalize=normalize,
        form=form,
        max_regions=max_regions or limits.CODE_REGIONS,
        templates=templates,
        float32=float32,
        note=note,
    )
    if len(files) > 1 and output:
        write_files({output.parent / name: text for name, text in files.items()}, network)
    else:
        emit(files.values(), output, network)
