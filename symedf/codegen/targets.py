"""Generate an evaluator as source files, or as a module in this process."""

import re
import zlib
from typing import Any

from symedf import limits
from symedf.codegen import c, infix, python, vector
from symedf.codegen.model import Model
from symedf.codegen.program import Least, Raise, Sort, cost, flattened
from symedf.errors import InputError, LimitError, choose, quote
from symedf.model.network import Network
from symedf.model.weights import BASES
from symedf.tables.partition import Partition
from symedf.templating import Folder, render_template

TARGETS = ("python", "numpy", "c")

# Past either of these, unrolling the sorts in C takes too long to compile.
_UNROLLED_COST, _UNROLLED_CLASSES = 3000, 16


def generate(
    network: Network,
    target: str = "python",
    *,
    name: str = "frontiers",
    regions: bool = True,
    prefix: str = "edf",
    basis: str = "queue",
    normalize: bool = False,
    form: str = "closed",
    max_regions: int = limits.CODE_REGIONS,
    templates: Folder = None,
) -> dict[str, str]:
    """The source of an evaluator, by file name: ``name.py``, or ``name.c`` and ``name.h``.

    Without ``regions`` there is only ``frontiers``, and no region is listed; C is always so.
    ``prefix`` starts the names in C, and ``form`` is that of Python's region functions.

    >>> from symedf import load
    >>> list(generate(load("kruk2004"), "c"))
    ['frontiers.c', 'frontiers.h']
    """
    choose(target, TARGETS, "target")
    model = Model(network, choose(basis, BASES, "basis"), normalize)
    if target == "c":
        return c_sources(model, name, prefix, templates)
    partition = Partition.of(network, basis, max_regions=max_regions) if regions else None
    return {f"{name}.py": python_source(model, target, partition, form, templates)}


def _context(model: Model) -> dict[str, Any]:
    programs = [program for program in (model.baked, model.general) if program]
    steps = [step for program in programs for step in flattened(program.steps)]
    return {
        "model": model,
        "floats": lambda values: list(map(infix.literal, values)),
        "sorts": any(isinstance(step, Sort) for step in steps),
        "unrolls": all(sum(map(cost, program.steps)) <= _UNROLLED_COST for program in programs)
        and all(len(step.parts) <= _UNROLLED_CLASSES for step in steps if isinstance(step, Sort)),
        "takes_minima": any(isinstance(step, Least) for step in steps),
        "takes_maxima": any(
            isinstance(step, Sort)
            or (
                isinstance(step, Raise)
                and bool(step.start) + sum(len(g[1]) for g in step.groups) > 1
            )
            for step in steps
        ),
    }


def python_source(
    model: Model, target: str, partition: Partition | None, form: str, templates: Folder
) -> str:
    """The module for scalar Python or for NumPy."""
    context = _context(model) | {"python": python, "partition": partition}
    if target == "numpy":
        context["kernel"] = lambda program: vector.kernel(model, program)
    elif partition is not None:
        try:
            partition.require_form(form)
            context["regions"] = [python.region_code(model, f, form) for f in partition.each()]
        except LimitError as error:
            error.cause += ", or --no-regions"
            raise
    return render_template(f"{target}.py.j2", context, templates)


def c_sources(model: Model, name: str, prefix: str, templates: Folder) -> dict[str, str]:
    """The C file and its header."""
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,39}", prefix):
        raise InputError(f"{quote(prefix)} must be a short C identifier, such as edf", "prefix")
    if not name.isprintable() or re.search(r"""["'\\/]|\?\?""", name):
        raise InputError(f"C cannot include a header named {quote(name + '.h')}", "output")
    identity = repr((model.network.to_data(), model.basis, model.normalize, prefix)).encode()
    fingerprint = f"0x{zlib.crc32(identity) >> 1 | 1:08X}"
    context = _context(model) | {"c": c, "prefix": prefix, "name": name, "fingerprint": fingerprint}
    return {
        f"{name}.c": render_template("source.c.j2", context, templates),
        f"{name}.h": render_template("header.h.j2", context, templates),
    }
