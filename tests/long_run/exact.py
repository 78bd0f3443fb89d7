"""Queues whose time in the system is known exactly, worked out without symedf."""

from fractions import Fraction

import mpmath


def flow(rate, deadline, service_time=1, route=(1,), **keys):
    return {"route": route, "rate": rate, "deadline": deadline, "service_time": service_time} | keys


def erlang_c(servers, load):
    """From the definition, in exact fractions."""
    term = Fraction(1)
    below = 0
    for n in range(1, servers + 1):
        below += term
        term *= Fraction(load) / n
    waiting = term / (1 - Fraction(load) / servers)
    return waiting / (below + waiting)


def mmc_longer(servers, rate, mean, time):
    """The chance that a customer of M/M/c stays longer than the time."""
    waits = erlang_c(servers, Fraction(rate) * Fraction(mean))
    with mpmath.workdps(60):
        waits = mpmath.mpf(waits.numerator) / waits.denominator
        mu = 1 / mpmath.mpf(mean)
        decay = servers * mu - mpmath.mpf(float(Fraction(rate))) + mpmath.mpf("1e-25")
        own = mpmath.exp(-mu * time)
        both = (decay * own - mu * mpmath.exp(-decay * time)) / (decay - mu)
        return float((1 - waits) * own + waits * both)


def mg1_longer(rate, transform, time):
    """The same for M/G/1 with mean service 1, by inverting the Pollaczek-Khinchine transform."""

    def tail(s):
        sojourn = (1 - rate) * s * transform(s) / (s - rate + rate * transform(s))
        return (1 - sojourn) / s

    with mpmath.workdps(40):
        return float(mpmath.invertlaplace(tail, time, method="talbot"))
