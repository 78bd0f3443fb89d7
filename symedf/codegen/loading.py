"""Load an evaluator into this process."""

import ast
import types
from functools import lru_cache, partial
from typing import Any, NamedTuple

from symedf import limits
from symedf.codegen.compiling import find_compiler, load_library
from symedf.codegen.generating import plan_for, sources
from symedf.codegen.parameters import Parameters
from symedf.codegen.registry import TARGETS
from symedf.codegen.threads import spread
from symedf.errors import InputError, choose, require_extra
from symedf.exact import read_whole
from symedf.files.loader import NetworkLike, as_network
from symedf.model.network import Network

_WRAPPER = TARGETS["numpy"]._replace(printer="symedf.codegen.python:Wrapper")


class _Options(NamedTuple):
    regions: bool
    basis: str
    normalize: bool
    max_regions: int
    threads: int | None = None


class Evaluator(types.ModuleType):
    """A generated module. It and its functions pickle as the request that made them."""

    _request: tuple[Any, ...]

    def __reduce__(self) -> tuple[Any, ...]:
        return _reloaded, self._request


def _load(network: Network, target: str, options: _Options) -> Evaluator:
    entry = TARGETS[target]
    if target == "c":
        find_compiler()  # before any other work
    numbers = Parameters(network, options.basis, options.normalize)
    plan = plan_for(numbers, entry, options.regions, options.max_regions)
    module = Evaluator("frontiers")
    if target == "c":
        vars(module)["_library"] = load_library(sources(plan, entry, "frontiers", None))
        vars(module)["_spread"] = partial(spread, threads=options.threads)
        entry = _WRAPPER
    _run_in(module, sources(plan, entry, "frontiers", None)["frontiers.py"])
    module._request = (network, target, tuple(options))
    return module


def _run_in(module: Evaluator, source: str) -> None:
    """Define the source's names in the module, with its public functions as methods.

    Pickle finds a function by importing its module, but a method by way of its object.
    """
    tree = ast.parse(source, "<symedf evaluator>")
    public = []
    for node in tree.body:
        if isinstance(node, ast.FunctionDef) and not node.name.startswith("_"):
            node.args.posonlyargs.append(ast.copy_location(ast.arg("_module"), node))
            public.append(node.name)
    # A network's own text reaches this source only as comments and string literals.
    exec(compile(tree, "<symedf evaluator>", "exec"), vars(module))
    for name in public:
        setattr(module, name, types.MethodType(getattr(module, name), module))


@lru_cache(maxsize=8)
def _reloaded(network: Network, target: str, options: tuple[Any, ...]) -> Evaluator:
    """A worker gets the same evaluator with every task, and builds it once."""
    return _load(network, target, _Options(*options))


def evaluator(
    network: NetworkLike,
    target: str = "python",
    *,
    regions: bool = True,
    basis: str = "queue",
    normalize: bool = False,
    max_regions: int = limits.CODE_REGIONS,
    threads: int | None = None,
) -> types.ModuleType:
    """The ``"python"``, ``"numpy"`` or ``"c"`` evaluator as a module.

    C is compiled with the system's compiler, cached, and takes arrays as NumPy's does.
    The module and its functions can be pickled, and so sent to a process pool.

    Args:
        network: A network, its file, or the name of an example.
        target: ``"python"`` for one state at a time; ``"numpy"`` or ``"c"`` for arrays.
        regions: Whether to have the functions that name regions. The frontiers need none.
        basis: ``"queue"`` if the state is of queue lengths, or ``"workload"``.
        normalize: Whether to divide the rates at each station by its traffic intensity.
        max_regions: The most regions to list. C leaves a larger table out.
        threads: The most threads among which C shares a large batch; by default, one for each
            core. The results are the same, bit for bit, for any number.

    Raises:
        InputError: The network or an option cannot be used.
        LimitError: Python or NumPy is asked for more than ``max_regions`` regions.
        SymedfError: The target needs NumPy or a working C compiler, and there is none.

    >>> evaluator("kruk2004").frontiers({2: 58, 1: 50})
    (243.75, 181.25)
    """
    if choose(target, ("python", "numpy", "c"), "target") != "python":
        require_extra("numpy", "an evaluator of arrays", "numpy")
    if threads is not None:
        threads = read_whole(threads, "threads", least=1)
        if threads > 1 and target != "c":
            raise InputError('only the target "c" can use more than one', "threads")
    options = _Options(regions, basis, normalize, max_regions, threads)
    return _load(as_network(network), target, options)
