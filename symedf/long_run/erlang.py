"""How much likelier a pool is to have a server free than one fast server is to be idle."""

import math
from fractions import Fraction

from scipy.special import gammaincc


def all_busy(servers: int, intensity: Fraction) -> float:
    """Erlang's C formula: the chance that an arrival to M/M/c has to wait.

    His B formula is a Poisson probability over the distribution function. Taken in logarithms,
    neither a power nor a factorial can overflow.
    """
    load = float(servers * intensity)
    poisson = math.exp(servers * math.log(load) - load - math.lgamma(servers + 1))
    lost = poisson / float(gammaincc(servers + 1, load))
    return lost / (float(1 - intensity) + float(intensity) * lost)


def pooling(servers: int, intensity: Fraction) -> float:
    """beta: the chance that all the servers are busy, over that for a single one."""
    if servers == 1:
        return 1.0
    return min(all_busy(servers, intensity) / float(intensity), 1.0)
