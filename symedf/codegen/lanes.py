"""Choose how C works on a batch with many states side by side: in stages, or in passes."""

from collections.abc import Sequence

from symedf.codegen.blueprint import Blueprint, Programs
from symedf.codegen.passes import Passes
from symedf.codegen.program import Program
from symedf.codegen.stages import Kernel, Stages

# What the passes cost for each visit, in the operations of a program. With AVX2 they take about
# 2.3 ns a visit, and stages 0.075 ns an operation.
_COST_PER_VISIT = 30
_LARGEST_KERNELS = 600  # the cost of all of them; more would take seconds to compile
_ROW_BYTES = (256, 128, 64)  # the widest whose rows fit the stack
_STACK_BYTES = 2**18
_FRAMES = 4096  # bytes of stack, for scalars and for vectors that spill


class Lanes:
    """The vector code of a ``plan``, which already has these ``unrolled`` programs.

    ``own`` and ``given`` are the stages for the network's numbers and for those of a call. Where
    one is None the unrolled program serves, or else the ``passes``. Each flow's weights lie side
    by side from its place in ``first_stops``.
    """

    fewest = 8  # states, below which it is quicker to take them one at a time
    fewest_with = 16  # the same if the coefficients must first be worked out

    def __init__(self, plan: Blueprint, unrolled: Programs, first_stops: Sequence[int]) -> None:
        self._plan = plan
        self._size = 4 if plan.float32 else 8
        self._kernel_costs: dict[Kernel, int] = {}
        longer = Programs(None, None)
        if unrolled.general is None:
            longer = plan.programs(_COST_PER_VISIT * len(plan.visits))
        self.own = self._staged(unrolled.baked, longer.baked)
        self.given = self._staged(unrolled.general, longer.general)
        self.kernels = list(self._kernel_costs)

        self._own_passes = plan.numbers.complete and not (self.own or unrolled.baked)
        self._given_passes = not (self.given or unrolled.general)
        self.passes = None
        if self._own_passes or self._given_passes:
            self.passes = Passes(plan.numbers, first_stops)

        height = max(self._height(with_numbers=False), self._height(with_numbers=True))
        fitting = [size for size in _ROW_BYTES if size * height <= _STACK_BYTES]
        self.count = max(fitting, default=_ROW_BYTES[-1]) // self._size  # of states side by side

    @property
    def helpers(self) -> set[str]:
        """Which of ``lesser`` and ``greater`` the vector code calls."""
        if self.passes is not None:
            return {"lesser", "greater"}
        return {line.helper for kernel in self.kernels for line in kernel.lines if line.helper}

    def _staged(self, unrolled: Program | None, longer: Program | None) -> Stages | None:
        """The stages of the first program that there is, if they are worth compiling."""
        program = unrolled or longer
        if program is None:
            return None
        stages = Stages(program, self._plan.numbers, self._plan.queues)
        costs = {stage.kernel: stage.cost for stage in stages.stages}
        if unrolled and not self._beats_unrolled(stages, sum(costs.values())):
            return None
        costs = self._kernel_costs | costs
        if sum(costs.values()) > _LARGEST_KERNELS:
            return None
        self._kernel_costs = costs
        return stages

    def _beats_unrolled(self, stages: Stages, kernel_cost: int) -> bool:
        """Stages win where a program outgrows the registers, and repeats its shapes."""
        return len(self._plan.queues) > 4 and 3 * kernel_cost <= 2 * stages.cost

    def _height(self, with_numbers: bool) -> int:
        """How many rows a batch takes, ``with_numbers`` given at run time or not."""
        stages = self.given if with_numbers else self.own
        if stages is not None:
            return stages.height
        takes_passes = self._given_passes if with_numbers else self._own_passes
        if self.passes is None or not takes_passes:
            return 0
        return self.passes.height + len(self._plan.queues) + 8  # the queues, and rows of sums

    def stack_bytes(self, with_numbers: bool) -> int:
        """What a batch adds to one state's stack, ``with_numbers`` given at run time or not."""
        values = self._height(with_numbers) * self.count
        if not values:
            return 0
        stages = self.given if with_numbers else self.own
        if stages is None:
            values += 14 * len(self._plan.queues)  # where the passes start
        elif with_numbers:
            tables = len(self._plan.visits) + 3 * len(self._plan.numbers.flows)
            values += stages.coefficients + tables + len(self._plan.queues)
        return _FRAMES + self._size * values
