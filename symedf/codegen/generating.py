"""Generate an evaluator's source files."""

from collections.abc import Callable
from pkgutil import resolve_name
from typing import Any

from symedf import limits
from symedf.codegen.blueprint import Blueprint
from symedf.codegen.parameters import Parameters
from symedf.codegen.registry import TARGETS, Target
from symedf.errors import InputError, LimitError, choose
from symedf.files.loader import NetworkLike, as_network
from symedf.printing.templating import Folder, render_template
from symedf.tables.table import derive

_SMALL_MEMORY = 500  # regions, of six bytes or more each


def sources(blueprint: Blueprint, target: Target, name: str, templates: Folder) -> dict[str, str]:
    """The files of ``blueprint`` in a ``target``: ``name`` with each extension, and its text.

    ``templates`` is a user's folder of them, or None. Raises ``InputError`` if one of those fails.
    """
    code = resolve_name(target.printer)(blueprint)
    context = {"plan": blueprint, "numbers": blueprint.numbers, "code": code, "name": name}
    return {
        name + suffix: render_template(template, context, templates)
        for suffix, template in target.files.items()
    }


def plan_for(
    numbers: Parameters, target: Target, regions: bool, max_regions: int, **options: Any
) -> Blueprint:
    """An evaluator of ``numbers``, with ``regions`` if they are wanted and it can have them.

    ``options`` go to the ``Blueprint``. Raises ``LimitError`` if the table is past ``max_regions``
    and the ``target`` needs it. A curved table that is so large is left out of every target.
    """
    table = None
    omitted = None
    if regions:
        try:
            table = derive(numbers.network, basis=numbers.basis, max_regions=max_regions)
        except LimitError:
            if target.needs_table and not numbers.curved:
                raise
            omitted = f"the table is past the limit of {max_regions:,} regions, or of its size"
    return Blueprint(numbers, table, omitted=omitted, **options)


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
    float32: bool = False,
    note: Callable[[str], None] | None = None,
) -> dict[str, str]:
    """The source of an evaluator, by file name: ``name.py``, or ``name.c`` and ``name.h``.

    Args:
        network: A network, its file, or the name of an example.
        target: ``"python"``, ``"numpy"``, ``"c"`` or ``"js"``.
        name: The files' name, without its extension.
        regions: Whether to list the regions. The frontiers need none.
        prefix: What starts every name in C.
        basis: ``"queue"`` if the state is of queue lengths, or ``"workload"``.
        normalize: Whether to divide the rates at each station by its traffic intensity.
        form: ``"closed"`` or ``"nested"``, for the formulas of Python's region functions. Those of
            a curved table have one form, which does not cancel.
        max_regions: The most regions to list. A larger table is left out of C, or if curved.
        templates: A folder whose templates replace the bundled ones of the same names.
        float32: Whether C is in single precision.
        note: Is told what had to be left out, which the file's opening comment says too.

    Raises:
        InputError: The network, an option or a template cannot be used.
        LimitError: Python or NumPy is asked for more than ``max_regions`` regions.

    >>> list(generate("kruk2004", "c"))
    ['frontiers.c', 'frontiers.h']
    """
    numbers = Parameters(as_network(network), basis, normalize)
    entry = TARGETS[choose(target, TARGETS, "target")]
    if float32 and target != "c":
        raise InputError("only C has single precision; add --target c", "--float")
    plan = plan_for(numbers, entry, regions, max_regions, form=form, prefix=prefix, float32=float32)
    files = sources(plan, entry, name, templates)
    if note and plan.omitted:
        note(f"regions are left out: {plan.omitted}")
    if note and float32 and plan.listing and len(plan.listing.names) > _SMALL_MEMORY:
        count = len(plan.listing.names)
        note(f"{count:,} regions may not fit a microcontroller; --no-regions leaves them out")
    return files
