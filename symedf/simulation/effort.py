"""How much to simulate, and where."""

from collections.abc import Callable
from concurrent.futures import Executor
from typing import NamedTuple


class Effort(NamedTuple):
    """All replications together run from ``least`` to ``budget`` events.

    ``progress`` is told how far along the work is, and the events so far.
    """

    seed: int
    replications: int
    least: int
    budget: int
    executor: Executor
    progress: Callable[[int, int], None]
