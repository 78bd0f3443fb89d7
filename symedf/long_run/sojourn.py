"""One class's time in the network under the refined model: its wait in a cut, and its own time."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from itertools import groupby
from typing import NamedTuple

import numpy as np

from symedf.exact import TINY
from symedf.long_run.cuts import Cut, Cuts
from symedf.long_run.demands import Demand
from symedf.long_run.interruptions import Interruptions
from symedf.long_run.last_in_line import Ceiling, ceiling_of, decays_on_arrival
from symedf.long_run.lattice import NO_CHANCE, Lattice, add, refine, weights_of_tail
from symedf.long_run.own_time import Blocking, Hold, OwnService, blockers_at, by_hold
from symedf.long_run.ranking import Ranking
from symedf.long_run.records import Curve, Floats, Focus, Route

AT_ONCE = 1e-9  # of a mean service time: the time that stands for none
SLIGHT = 1e-5  # of what is late so far: a range of deadlines that cannot add more is passed over
MARGIN = 10.0  # a cut is solved if this many times its guess would bind
COMMON_MARGIN = 3.0  # the same where the event is not rare, and the guesses are closer

_STATION_MARGIN = 1e5  # a sample leaves out a station whose guess is this many times too low
_GUESS_CELLS = 96
_PARTS_CELLS = 768
_FEWEST_CELLS = 48
_MOST_CELLS = 16_000


class Question(NamedTuple):
    """How often a customer with this ``deadline`` stays longer than ``times`` past its least.

    The times lie within a factor of 2. Chances below ``negligible`` need not be accurate, and no
    cut matters that cannot pass ``known``. A sample looks down to the ``level``, if there is one.
    """

    deadline: Fraction
    times: Floats
    preemptive: bool
    level: Fraction | None
    negligible: float = TINY
    known: float = 0.0


class Answer(NamedTuple):
    """The largest chance in any cut at each time, and the ``cut`` that binds at the last."""

    curve: Curve
    cut: Cut


class Parts(NamedTuple):
    """The chance at the last time with only some of the causes. Own service is always one."""

    alone: float
    with_blockers: float
    with_backlog: float


class PieceCuts(NamedTuple):
    """A connected piece's cuts from the least up, with what makes and what ranks them.

    ``holds`` keeps the chances of blockers as they are worked out, by a cut's top and a station,
    and ``decays`` those of the work that is found on arrival. ``stops`` go by class.
    """

    cuts: list[Cut]
    maker: Cuts
    ranking: Ranking
    stops: Sequence[Route]
    holds: dict[tuple[Fraction, int], dict[Hold, float]]
    decays: dict[Fraction, dict[int, float]]


class _Lattices:
    """The lattices of one question, each with the tail of the class's own service."""

    def __init__(self, question: Question, service: OwnService) -> None:
        self._span = float(question.times.max())
        self._service = service
        self._made: dict[int, tuple[Lattice, Floats]] = {}

    def of(self, cells: int) -> tuple[Lattice, Floats]:
        if cells not in self._made:
            lattice = Lattice(self._span, cells)
            self._made[cells] = (lattice, self._service.tail(lattice))
        return self._made[cells]


class Sojourn:
    """Answers questions on class k, solving only the cuts that can bind.

    No answer lies below that of the ``floor``, which is the same class among fewer others.
    """

    def __init__(
        self,
        k: int,
        has_one_deadline: bool,
        service: OwnService,
        interruptions: Interruptions,
        demands: Sequence[dict[int, Demand]],
        piece: PieceCuts,
        floor: "Sojourn | None",
    ) -> None:
        self._floor = floor
        self.service = service
        self._interruptions = interruptions
        self._k = k
        stops = piece.stops[k]
        self._has_one_deadline = has_one_deadline
        self._route = tuple(dict.fromkeys(stops))
        # Served twice in a row, a customer keeps its server.
        self._arrivals = [j for j, _ in groupby(stops)]
        self._demands = demands
        self.piece = piece
        self._blocking: dict[Fraction, Blocking] = {}
        self._ceilings: dict[tuple[int, bool], Ceiling | None] = {}

    def cuts_holding(self, deadline: Fraction) -> range:
        """The places of the cuts that a customer with this deadline is in."""
        cuts = self.piece.cuts
        first = next(n for n, cut in enumerate(cuts) if cut.top >= deadline)
        return range(first, len(cuts))

    def answer(self, question: Question) -> Answer:
        """Solve the cuts in the order of their guesses, and pass over those that fall short."""
        lattices = _Lattices(question, self.service)
        guesses = self._guesses(question, lattices)
        order = sorted(guesses, key=lambda n: -guesses[n][-1])
        values = np.zeros(len(question.times))
        errors = None
        binding = order[0]
        margin = COMMON_MARGIN if question.level is None else MARGIN
        shortfall = 1.0  # the most by which a guess has proved too low
        for n in order:
            enough = np.maximum(values, max(question.negligible, question.known))
            if not np.any(margin * shortfall * guesses[n] >= enough):
                continue
            ceiling = self._ceiling(n, question)
            if np.all(ceiling < values):
                continue
            curve = self._in_cut(n, question, lattices, guesses[n].min())
            shortfall = max(shortfall, curve.values[-1] / guesses[n][-1])
            curve = _capped(curve, ceiling)
            is_tie = math.isclose(curve.values[-1], values[-1], rel_tol=1e-9)
            if n < binding if is_tie else curve.values[-1] > values[-1]:
                binding = n
            values, errors = _higher(Curve(values, errors), curve)
        if self._floor:
            least = question._replace(known=max(question.known, float(values.min())))
            values, errors = _higher(Curve(values, errors), self._floor.answer(least).curve)
        if question.preemptive:
            values = np.maximum(values, self.interrupted(question))
        return Answer(Curve(values, errors), self.piece.cuts[binding])

    def interrupted(self, question: Question) -> Floats:
        """The chances under preemption of a customer who finds every station empty."""
        times = float(self.service.least) + question.times
        return self._interruptions.longer(question.deadline, times)

    def guess(self, question: Question) -> Floats:
        """A quick, high guess at the answer."""
        guesses = self._guesses(question, _Lattices(question, self.service))
        return np.asarray(np.max(list(guesses.values()), axis=0))

    def parts(self, question: Question, cut: Cut) -> Parts:
        """What is left of the chance in one cut, without blockers or without a backlog."""
        lattices = _Lattices(question, self.service)
        lattice, own = lattices.of(_PARTS_CELLS)
        n = self.cuts_holding(cut.top)[0]
        waits = self._waits(n, question, lattice, self._focus(n, question, lattices))
        return Parts(
            alone=float(own[-1]),
            with_blockers=float(self._own_time(cut, question, lattice, own)[-1]),
            with_backlog=float(add(own, lattice.averaged(waits.values))[-1]),
        )

    def ceiling(self, question: Question, cut: Cut) -> float:
        """The most that the chance at the last time can be, in one cut."""
        return float(self._ceiling(self.cuts_holding(cut.top)[0], question)[-1])

    def _ceiling(self, n: int, question: Question) -> Floats:
        """The chances in a cut, at most. Without preemption, anyone's work may be in the way."""
        key = (n, question.preemptive)
        if key not in self._ceilings:
            cut = self.piece.cuts[n]
            found = cut if question.preemptive else self.piece.cuts[-1]
            if found.top not in self.piece.decays:
                self.piece.decays[found.top] = decays_on_arrival(found, self.piece.stops)
            decays = self.piece.decays[found.top]
            stops = self.piece.stops[self._k]
            ceiling = ceiling_of(self._k, stops, cut, found, decays, self._has_one_deadline)
            self._ceilings[key] = ceiling
        ceiling = self._ceilings[key]
        times = float(self.service.least) + question.times
        return np.ones(len(times)) if ceiling is None else ceiling.longer(times)

    def _guesses(self, question: Question, lattices: _Lattices) -> dict[int, Floats]:
        places = self.cuts_holding(question.deadline)
        lattice, own = lattices.of(_GUESS_CELLS)
        ranking = self.piece.ranking
        waits = ranking.waits(places[0], self._route, question.deadline, lattice.points)
        guesses = {}
        for n, wait in zip(places, lattice.averaged(waits)):
            tail = self._own_time(self.piece.cuts[n], question, lattice, own)
            guesses[n] = lattice.read(add(tail, wait), question.times)
        return guesses

    def _in_cut(self, n: int, question: Question, lattices: _Lattices, guess: float) -> Curve:
        focus = self._focus(n, question, lattices)
        chances_on = partial(self._on_lattice, n, question, lattices, focus)
        cells = _FEWEST_CELLS  # a rarer event needs a finer lattice
        while cells < -4 * math.log(max(guess, question.negligible)):
            cells *= 2
        values, cells = refine(chances_on, cells, _MOST_CELLS, question.negligible)
        values[values < 2 * NO_CHANCE] = 0
        if not self.piece.maker.backlog(self.piece.cuts[n], self._k).is_sampled:
            return Curve(values)
        relative = chances_on(cells // 2, plus_error=True) / chances_on(cells // 2) - 1
        return Curve(values, values * np.abs(relative))

    def _on_lattice(
        self,
        n: int,
        question: Question,
        lattices: _Lattices,
        focus: Focus | None,
        cells: int,
        plus_error: bool = False,
    ) -> Floats:
        lattice, own = lattices.of(cells)
        waits = self._waits(n, question, lattice, focus)
        chances = waits.values
        if plus_error and waits.errors is not None:
            chances = chances + waits.errors
        tail = self._own_time(self.piece.cuts[n], question, lattice, own)
        return lattice.read(add(tail, lattice.averaged(chances)), question.times)

    def _waits(self, n: int, question: Question, lattice: Lattice, focus: Focus | None) -> Curve:
        backlog = self.piece.maker.backlog(self.piece.cuts[n], self._k)
        return backlog.waits(self._k, question.deadline, lattice.points, focus)

    def _own_time(self, cut: Cut, question: Question, lattice: Lattice, own: Floats) -> Floats:
        if question.preemptive:
            return own
        if cut.top not in self._blocking:
            self._blocking[cut.top] = Blocking([self._holds(cut, j) for j in self._arrivals])
        return self._blocking[cut.top].added_to(own, lattice)

    def _holds(self, cut: Cut, j: int) -> dict[Hold, float]:
        if (cut.top, j) not in self.piece.holds:
            self.piece.holds[cut.top, j] = by_hold(blockers_at(cut, j, self._demands[j]))
        return self.piece.holds[cut.top, j]

    def _focus(self, n: int, question: Question, lattices: _Lattices) -> Focus | None:
        """The stations of the route at which a sample need look for the wait."""
        cut = self.piece.cuts[n]
        if question.level is None or not self.piece.maker.backlog(cut, self._k).is_sampled:
            return None
        lattice, own = lattices.of(_GUESS_CELLS)
        weights = weights_of_tail(self._own_time(cut, question, lattice, own))[::-1]
        guess = self.piece.ranking.stations(n, self._route, question.deadline, lattice.points)
        surely = (lattice.averaged(guess.lower) @ weights).max()
        at_most = lattice.averaged(guess.upper) @ weights
        stations = [j for j, x in zip(self._route, at_most) if _STATION_MARGIN * x >= surely]
        return Focus(question.level, stations)


def _capped(curve: Curve, ceiling: Floats) -> Curve:
    """No chance lies above the ceiling, which is not sampled."""
    values = np.minimum(curve.values, ceiling)
    if curve.errors is None:
        return Curve(values)
    return Curve(values, np.where(curve.values > ceiling, 0.0, curve.errors))


def _higher(first: Curve, second: Curve) -> Curve:
    """At each point the larger chance, with its error."""
    values = np.maximum(first.values, second.values)
    if first.errors is None and second.errors is None:
        return Curve(values)
    old = 0.0 if first.errors is None else first.errors
    new = 0.0 if second.errors is None else second.errors
    return Curve(values, np.where(second.values > first.values, new, old))
