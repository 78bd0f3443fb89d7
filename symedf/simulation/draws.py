"""Random times: constant at an scv of 0, exponential at 1, and gamma otherwise."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from symedf.simulation.arrays import INDEX, Floats, Record, Records
from symedf.simulation.compiling import inlined, subroutine

_DRAWN_AHEAD = 512


class Dice(NamedTuple):
    """A random generator, with a stock of exponential variates, which are cheaper in bulk."""

    rng: Generator
    stock: Floats
    left: NDArray[np.uint32]  # just one: how many of the stock are unused


def new_dice(seed: np.random.SeedSequence | int) -> Dice:
    """Dice that nobody has thrown."""
    return Dice(np.random.default_rng(seed), np.zeros(_DRAWN_AHEAD), np.zeros(1, INDEX))


@subroutine
def _restock(rng: Generator, stock: Floats) -> None:
    for n in range(len(stock)):
        stock[n] = rng.standard_exponential()


@inlined
def _exponential(dice: Dice) -> float:
    if not dice.left[0]:
        _restock(dice.rng, dice.stock)
        dice.left[0] = len(dice.stock)
    dice.left[0] -= 1
    value: float = dice.stock[dice.left[0]]
    return value


@subroutine
def _gamma_beyond(rng: Generator, shape: float, least: float) -> float:
    """A gamma variate of scale 1, given that it exceeds ``least``."""
    bulk = shape + np.sqrt(shape) if shape > 1.0 else shape
    while least < bulk:
        value = rng.standard_gamma(shape)
        if value >= least:
            return value
    # In the tail, reject from a shifted exponential that falls no faster than the density does.
    easing = max(shape - 1.0, 0.0) / least
    while True:
        excess = rng.standard_exponential() / (1.0 - easing)
        log_chance = (shape - 1.0) * np.log1p(excess / least) - easing * excess
        if rng.random() < np.exp(log_chance):
            return least + excess


@inlined
def draw_time(dice: Dice, source: Record, least: float) -> float:
    """A time with the ``source``'s mean and scv, given that it exceeds ``least``."""
    time: float = source.mean
    if source.scv == 1.0:
        time = least + source.mean * _exponential(dice)
    elif source.scv != 0.0:
        scale = source.mean * source.scv
        time = scale * _gamma_beyond(dice.rng, 1.0 / source.scv, least / scale)
    return time


@inlined
def whole_ticks(time: float) -> float:
    """A time rounded up, and never 0."""
    return max(float(np.ceil(time)), 1.0)


@inlined
def draw_allowance(rng: Generator, pieces: Records, owner: Record) -> float:
    """An initial lead time for a customer of the class ``owner``."""
    place = np.int64(owner.first_piece)
    if place < owner.last_piece:
        chance = rng.random()
        while place < owner.last_piece and pieces[place].cumulative <= chance:
            place += 1
    piece = pieces[place]
    allowance: float = piece.low
    if piece.high > piece.low:
        allowance += np.ceil((piece.high - piece.low) * rng.random())
    return allowance
