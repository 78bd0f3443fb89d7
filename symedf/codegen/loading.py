"""Load an evaluator into this process."""

import ast
import types
from functools import lru_cache
from typing import Any

from symedf import limits
from symedf.codegen.compiling import find_compiler, load_library
from symedf.codegen.generating import plan_for, sources
from symedf.codegen.parameters import Parameters
from symedf.codegen.registry import TARGETS
from symedf.errors import choose, require_extra
from symedf.files.loader import NetworkLike, as_network
from symedf.model.network import Network

_WRAPPER = TARGETS["numpy"]._replace(printer="symedf.codegen.python:Wrapper")


class Evaluator(types.ModuleType):
    """A generated module. It and its functions pickle as the request that made them."""

    _request: tuple[Any, ...]

    def __reduce__(self) -> tuple[Any, ...]:
        return _reloaded, self._request


def _load(network: Network, target: str, options: tuple[Any, ...]) -> Evaluator:
    regions, basis, normalize, max_regions = options
    entry = TARGETS[target]
    if target == "c":
        find_compiler()  # before any other work
    plan = plan_for(Parameters(network, basis, normalize), entry, regions, max_regions)
    module = Evaluator("frontiers")
    if target == "c":
        vars(module)["_library"] = load_library(sources(plan, entry, "frontiers", None))
        entry = _WRAPPER
    (source,) = sources(plan, entry, "frontiers", None).values()
    tree = ast.parse(source, "<symedf evaluator>")
    # Pickle finds a function by importing its module, but a method by way of its object.
    public = [f for f in tree.body if isinstance(f, ast.FunctionDef) and f.name[0] != "_"]
    for function in public:
        function.args.posonlyargs.append(ast.copy_location(ast.arg("_module"), function))
    # A network's own text reaches this source only as comments and string literals.
    exec(compile(tree, "<symedf evaluator>", "exec"), vars(module))
    for function in public:
        setattr(module, function.name, types.MethodType(getattr(module, function.name), module))
    module._request = (network, target, options)
    return module


@lru_cache(maxsize=8)
def _reloaded(*request: Any) -> Evaluator:
    """A worker gets the same evaluator with every task, and builds it once."""
    return _load(*request)


def evaluator(
    network: NetworkLike,
    target: str = "python",
    *,
    regions: bool = True,
    basis: str = "queue",
    normalize: bool = False,
    max_regions: int = limits.CODE_REGIONS,
) -> types.ModuleType:
    """The ``"python"``, ``"numpy"`` or ``"c"`` evaluator as a module.

    C is compiled with the system's compiler, cached, and takes arrays as NumPy's does.
    The module and its functions can be pickled, and so sent to a process pool.

    >>> evaluator("kruk2004").frontiers({2: 58, 1: 50})
    (243.75, 181.25)
    """
    if choose(target, ("python", "numpy", "c"), "target") != "python":
        require_extra("numpy", "an evaluator of arrays", "numpy")
    return _load(as_network(network), target, (regions, basis, normalize, max_regions))
