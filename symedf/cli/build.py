"""Commands that write files of code, and the main job."""

import re
from pathlib import Path
from typing import Annotated

import typer

from symedf import limits
from symedf.cli import options as opt
from symedf.cli.console import note, progress_bar
from symedf.cli.files import Content, emit, write_files
from symedf.cli.tables import FOREIGN_NAMES
from symedf.errors import InputError, choose

_PRINTED_REGIONS = 100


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
    label_prefix: opt.LabelPrefix = "edf",
    notation: opt.Notation = None,
    prefix: opt.Prefix = "edf",
    templates: opt.Templates = None,
    max_regions: opt.MaxRegions = None,
) -> None:
    """The main job: print the table, and write it as LaTeX, JSON, Python, NumPy and C."""
    from symedf.cli.pdf import compile_pdf, require_tex
    from symedf.codegen.model import Model
    from symedf.codegen.targets import c_sources, python_source
    from symedf.model.loader import load
    from symedf.output.formats import LATEX_PARTS, Style, write
    from symedf.output.latex import foreign_names
    from symedf.output.report import PARTS
    from symedf.tables.partition import Partition

    source = load(network)
    if pdf:
        require_tex()
    limit = max_regions or limits.CODE_REGIONS
    with progress_bar("regions") as progress:
        table = Partition.of(source, basis, numeric, normalize, limit, progress)
        # Generated code takes its numbers at run time too, so it needs the symbolic table.
        symbolic = Partition.of(source, basis, max_regions=limit) if table.numeric else table
        small = len(table) <= _PRINTED_REGIONS
        chosen = parts or (PARTS if small else (*LATEX_PARTS, "figures"))
        symbols = opt.assignments(notation, "--notation")
        style = Style("latex", form, chosen, True, label_prefix, symbols, templates=templates)
        document = "".join(write(source, basis, table, style, progress))
        model = Model(source, basis, normalize)
        files: dict[str, Content] = {
            "regions.tex": document,
            "regions.json": write(source, basis, table, Style("json", form), progress),
            "frontiers.py": python_source(model, "python", symbolic, form, templates),
            "frontiers_numpy.py": python_source(model, "numpy", symbolic, form, templates),
            **c_sources(model, "frontiers", prefix, templates),
        }
        if pdf:
            files["regions.pdf"] = compile_pdf(document)
        write_files({output / name: content for name, content in files.items()}, network)
    shown = ["network", "table", "formulas"] if small else ["network"]
    emit(write(source, basis, table, Style("text", form, shown, templates=templates)), plain=True)
    if not small:
        print(f"\n{len(table):,} regions: too many to print here. `symedf derive` prints them.")
    note(f"wrote {', '.join(files)} in {output}")
    if foreign_names(source):
        note(FOREIGN_NAMES)


def codegen(
    network: opt.Network,
    target: Annotated[
        str | None, typer.Option(metavar="python|numpy|c", help="Default: by -o, or else python.")
    ] = None,
    output: opt.Output = None,
    no_regions: opt.NoRegions = False,
    prefix: opt.Prefix = "edf",
    basis: opt.Basis = "queue",
    normalize: opt.Normalize = False,
    form: opt.Form = "closed",
    templates: opt.Templates = None,
    max_regions: opt.MaxRegions = None,
) -> None:
    """Write an evaluator. C is FILE.c and FILE.h."""
    from symedf.codegen.targets import TARGETS, generate
    from symedf.model.loader import load

    source = load(network)
    target = target or opt.format_for(output, {".c": "c", ".h": "c"}, "python")
    if choose(target, TARGETS, "target") == "c" and (output is None or output.name in ("", "-")):
        raise InputError("C is two files, so name one with -o FILE.c", "--output")
    stem = re.sub(r"(?i)\.[ch]$", "", output.name) if output else "frontiers"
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
    )
    if target == "c" and output:
        write_files({output.parent / name: text for name, text in files.items()}, network)
    else:
        emit(files.values(), output, network)
