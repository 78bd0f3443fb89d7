"""The search for the fewest servers that meet the targets. It takes one more to be no worse."""

import math
from collections.abc import Callable, Mapping

from symedf import limits
from symedf.answers.long_run.search import Trial, in_the_way
from symedf.errors import InputError
from symedf.exact import TINY
from symedf.long_run.demands import stable_servers
from symedf.model.network import Network

Counts = dict[str, int]
"""The servers at each station that may vary."""


class Staffing:
    """Varies the servers at one ``station``, or with None at all. It ignores how many there are."""

    def __init__(
        self,
        network: Network,
        station: str | None,
        targets: Mapping[int, float],
        trial: Callable[[Network], Trial],
    ) -> None:
        self._network = network
        self._targets = targets
        self._trial = trial
        self._tried: dict[tuple[int, ...], Trial] = {}
        stable = zip(network.stations, stable_servers(network))
        self._stable = {j: min(n, limits.SERVERS) for j, n in stable if station in (None, j)}

    def solve(self, explain: Callable[[Network], str | None]) -> Network:
        """The staffed network. If no number serves, ``explain`` may know why, given the most."""
        ample = self._ample(explain)
        counts = {j: self._fewest(ample, j) for j in ample}
        while not self._meets(counts):
            counts = self._one_more(counts)
        if len(counts) > 1:
            counts = self._trimmed(counts)
        return self._network.replace(servers=counts)

    def _late(self, counts: Counts) -> dict[int, float]:
        key = tuple(counts.values())
        if key not in self._tried:
            self._tried[key] = self._trial(self._network.replace(servers=counts))
        return self._tried[key].late

    def _shortfall(self, counts: Counts) -> float:
        """The sum of the logarithms of the factors by which classes miss their targets."""
        late = self._late(counts)
        ratios = [max(late[k], TINY) / target for k, target in self._targets.items()]
        return sum(math.log(ratio) for ratio in ratios if ratio > 1)

    def _meets(self, counts: Counts) -> bool:
        return not self._shortfall(counts)

    def _ample(self, explain: Callable[[Network], str | None]) -> Counts:
        """Servers that meet the targets with so much to spare that they hardly hold anyone up."""
        counts = self._stable
        while not self._meets(counts):
            if min(counts.values()) == limits.SERVERS:
                raise self._none_serves(counts, explain)
            counts = _more(counts)
        return counts if len(counts) == 1 else _more(counts)

    def _fewest(self, ample: Counts, station: str) -> int:
        """The fewest at one station while the others are ample. No answer can do with fewer."""
        too_few = self._stable[station] - 1
        enough = ample[station]
        step = 1
        while enough - too_few > 1:
            middle = min(too_few + step, (too_few + enough) // 2)
            if self._meets(ample | {station: middle}):
                enough = middle
            else:
                too_few = middle
                step *= 2
        return enough

    def _one_more(self, counts: Counts) -> Counts:
        """Add the server that helps most, or one at every station if no single one helps."""
        raised = {j: n + 1 for j, n in counts.items() if n < limits.SERVERS}
        best = min((counts | {j: n} for j, n in raised.items()), key=self._shortfall)
        return best if self._shortfall(best) < self._shortfall(counts) else counts | raised

    def _trimmed(self, counts: Counts) -> Counts:
        """Take away each server that later additions have made needless."""
        for j in list(counts):
            while counts[j] > self._stable[j] and self._meets(counts | {j: counts[j] - 1}):
                counts = counts | {j: counts[j] - 1}
        return counts

    def _none_serves(self, most: Counts, explain: Callable[[Network], str | None]) -> InputError:
        where = f" at station {next(iter(most))}" if len(most) < len(self._network.stations) else ""
        reason = explain(self._network.replace(servers=most))
        if reason is None:
            facts = in_the_way(self._network, self._late(most), self._targets)
            reason = f"with {limits.SERVERS:,}, {facts}"
        return InputError(f"no number of servers{where} meets the targets; {reason}")


def _more(counts: Counts) -> Counts:
    return {j: min(4 * n + 4, limits.SERVERS) for j, n in counts.items()}
