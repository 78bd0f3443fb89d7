"""What the replications say of each class."""

from dataclasses import dataclass

import numpy as np
from scipy.special import betaincinv, stdtrit

from symedf.simulation.arrays import Records

CONFIDENCE = 0.95


@dataclass(frozen=True)
class ClassResult:
    """A class over the whole run. The other fields are None if nobody has left."""

    departures: int
    late_fraction: float | None
    late_interval: tuple[float, float] | None
    mean_sojourn: float | None


def summarize_class(tallies: Records, tick: float) -> ClassResult:
    """From a class's tally in each replication.

    Late customers come in bursts, so the interval is Student's, across replications. It is never
    narrower than the exact binomial one, which is all there is when nobody was late.
    """
    departed = tallies["departed"]
    late = tallies["late"]
    total = departed.sum()
    count = late.sum()
    runs = len(tallies)
    if not total:
        return ClassResult(0, None, None, None)
    fraction = count / total
    tail = (1 - CONFIDENCE) / 2
    spread = np.std(late - fraction * departed, ddof=1) * np.sqrt(runs) / total
    half = stdtrit(runs - 1, 1 - tail) * spread
    low = min(fraction - half, betaincinv(count, total - count + 1, tail) if count else 0)
    high = max(
        fraction + half, betaincinv(count + 1, total - count, 1 - tail) if count < total else 1
    )
    interval = (max(0.0, float(low)), min(1.0, float(high)))
    sojourn = float(tallies["sojourn"].sum() / total) * tick
    return ClassResult(int(total), float(fraction), interval, sojourn)
