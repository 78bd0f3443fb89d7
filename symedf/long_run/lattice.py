"""The tail of a sum of independent times, with its relative accuracy kept at any depth.

Each time is rounded up or down to a lattice, at random, so that its mean is kept. The chance that
it then exceeds n steps is the mean of its own tail over the nth cell, and an array of those chances
is called a *tail* here. Tails are added with positive terms only: an FFT would lose 1e-15.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import gammaincc

from symedf.exact import TINY
from symedf.long_run.demands import Service
from symedf.long_run.records import Floats

NO_CHANCE = TINY * 1e-7

_FIRST_CELL = 2.0 ** np.arange(-8, 0)  # where a tail is also read, since it may fall there at once


def partial_moment(service: Service, power: int, times: Floats) -> Floats:
    """The mean of ``(S / mean)**power``, counting only S above each time."""
    scaled = times / float(service.mean)
    scv = float(service.scv)
    if not scv:
        return (scaled < 1).astype(float)
    moment = 1 + scv if power == 2 else 1.0
    return np.asarray(moment * gammaincc(1 / scv + power, scaled / scv))


def excess(service: Service, times: Floats) -> Floats:
    """The mean of ``(S - time)^+``, over the mean. It is also the tail of a residual time."""
    scaled = times / float(service.mean)
    if service.scv == 1:
        return np.exp(-scaled)
    above = partial_moment(service, 1, times) - scaled * partial_moment(service, 0, times)
    return np.maximum(above, 0)


def squared_excess(service: Service, times: Floats) -> Floats:
    """Half the mean of the square of that."""
    scaled = times / float(service.mean)
    if service.scv == 1:
        return np.exp(-scaled)
    if not service.scv:
        return np.square(np.maximum(1 - scaled, 0)) / 2
    first = partial_moment(service, 1, times)
    second = partial_moment(service, 2, times)
    return (second - scaled * (first + excess(service, times))) / 2


class Lattice:
    """``cells`` steps, the middle of the last of which is at the time ``span``."""

    def __init__(self, span: float, cells: int) -> None:
        self.step = span / (cells - 0.5)
        self.edges: Floats = self.step * np.arange(cells + 1, dtype=np.float64)
        self.points = np.concatenate([[0], self.step * _FIRST_CELL, self.edges[1:]])
        self._residuals: dict[tuple[Service, int], Floats] = {}

    def service(self, service: Service, least: float) -> Floats:
        """The tail of a service time, less the ``least`` that it takes."""
        times = least + self.edges
        return self._cell_means(service, excess(service, times), partial_moment(service, 0, times))

    def residual(self, service: Service, count: int) -> Floats:
        """The tail of the least that is left of ``count`` services that are found under way."""
        if (service, count) not in self._residuals:
            if count > 1:
                means = self.averaged(excess(service, self.points) ** count)
            else:
                integral = squared_excess(service, self.edges)
                means = self._cell_means(service, integral, excess(service, self.edges))
            self._residuals[service, count] = means
        return self._residuals[service, count]

    def _cell_means(self, service: Service, integral: Floats, chances: Floats) -> Floats:
        """From a tail's integral. Rounding cannot take a mean outside the values at the edges."""
        means = -np.diff(integral) * float(service.mean) / self.step
        return np.asarray(np.clip(means, chances[1:], chances[:-1]))

    def averaged(self, chances: Floats) -> Floats:
        """The tail of a time whose ``chances`` are known at ``points``, and exponential between."""
        left = np.maximum(chances[..., :-1], NO_CHANCE)
        right = np.maximum(chances[..., 1:], NO_CHANCE)
        falls = np.maximum(np.log(left) - np.log(right), 1e-9)
        areas = chances[..., :-1] * -np.expm1(-falls) / falls * np.diff(self.points) / self.step
        first = len(_FIRST_CELL) + 1
        areas[..., first - 1] = areas[..., :first].sum(axis=-1)
        return np.asarray(areas[..., first - 1 :])

    def read(self, tail: Floats, times: Floats) -> Floats:
        """The chance of exceeding each time."""
        middles = self.edges[:-1] + self.step / 2
        return np.exp(np.interp(times, middles, np.log(np.maximum(tail, NO_CHANCE))))


def weights_of_tail(tail: Floats) -> Floats:
    """The chance of each number of steps."""
    at_least: Floats = np.concatenate([[1.0], tail[:-1]])
    return np.maximum(at_least - tail, 0)


def add(first: Floats, second: Floats) -> Floats:
    """The tail of a sum: the first exceeds n alone, or it is i and the second exceeds n - i."""
    weights = weights_of_tail(first)
    used = np.flatnonzero(weights > NO_CHANCE)
    if not len(used):
        return first
    return np.asarray(first + np.convolve(weights[: used[-1] + 1], second)[: len(first)])


def refine(
    chances_on: Callable[[int], Floats], cells: int, most: int, negligible: float
) -> tuple[Floats, int]:
    """Double the cells until the chances settle, and give the limit and the cells that it took.

    Halving the step quarters the error, so a third of the last change is still to come.
    """
    coarse = chances_on(cells)
    while True:
        cells *= 2
        fine = chances_on(cells)
        change = np.log(fine) - np.log(coarse)
        if cells >= most or np.all((np.abs(change) < 0.02) | (fine < negligible)):
            return np.minimum(fine * np.exp(np.clip(change, -0.3, 0.3) / 3), 1), cells
        coarse = fine
