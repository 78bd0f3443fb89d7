"""Generate an evaluator's source files."""

from pkgutil import resolve_name

from symedf import limits
from symedf.codegen.blueprint import Blueprint
from symedf.codegen.registry import TARGETS, Target
from symedf.errors import choose
from symedf.model.loader import NetworkLike, as_network
from symedf.printing.templating import Folder, render_template
from symedf.tables.table import derive


def sources(blueprint: Blueprint, target: Target, name: str, templates: Folder) -> dict[str, str]:
    """A target's files, by name."""
    context = {"plan": blueprint, "code": resolve_name(target.printer)(blueprint), "name": name}
    return {
        name + suffix: render_template(template, context, templates)
        for suffix, template in target.files.items()
    }


def generate(
    network: NetworkLike,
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

    >>> list(generate("kruk2004", "c"))
    ['frontiers.c', 'frontiers.h']
    """
    network, entry = as_network(network), TARGETS[choose(target, TARGETS, "target")]
    table = None
    if regions and entry.has_regions:
        table = derive(network, basis=basis, max_regions=max_regions)
    return sources(
        Blueprint(network, basis, normalize, table, form, prefix), entry, name, templates
    )
