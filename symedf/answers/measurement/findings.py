"""The ways of being late that have been found so far, and the terms that would lead to them."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from symedf.exact import to_float
from symedf.model.network import Network
from symedf.simulation.guide import Term, Way

UNREACHABLE = 1e-40  # a chance far below what any run resolves
_MARGIN = 12  # a term that is rarer than the likeliest by more than this is left out of the guide


class Lead(NamedTuple):
    """A term, which starts at ``depth`` below zero. It makes a class late with exp(-rarity)."""

    term: Term
    rarities: Mapping[int, float]
    depth: float


class Findings:
    """``aim`` is the class that is wanted, or None if all are."""

    def __init__(self, network: Network, preemptive: bool, aim: int | None) -> None:
        self.network = network
        self.preemptive = preemptive
        self.ways: list[Way] = []
        self._aim = aim
        self._leads: list[Lead] = []
        self._least_rarities = [math.inf] * len(network.classes)
        self._promotions = [0.0] * len(network.classes)

    def is_wanted(self, k: int) -> bool:
        """Whether the guide should lead to this class's lateness."""
        return self._aim is None or self._aim == k

    def add(self, way: Way) -> None:
        """Keep a way. It comes about only when a customer of its class is there to suffer it."""
        victims = to_float(self.network.classes[way.victim].rate or 0) * way.chance
        self.ways.append(way._replace(frequency=min(way.frequency, victims)))

    def lead(self, term: Term, rarities: Mapping[int, float], depth: float) -> None:
        """Offer a term for the guide, with its ``rarities`` by class."""
        wanted = {k: rarity for k, rarity in rarities.items() if self.is_wanted(k)}
        for k, rarity in rarities.items():
            self._least_rarities[k] = min(self._least_rarities[k], rarity)
        if wanted:
            self._leads.append(Lead(term, wanted, depth))

    def least_rarity(self, k: int) -> float:
        """That of the likeliest term so far to make a class late."""
        return self._least_rarities[k]

    def promote(self, k: int, amount: float) -> None:
        """A class is thought to be late more often than its terms say, by exp(amount)."""
        self._promotions[k] = amount

    def likeliest_leads(self) -> list[Lead]:
        """Those about as likely as any to make a wanted class late, with promotions or without."""
        plain = [min(lead.rarities.values()) for lead in self._leads]
        promoted = [
            min(rarity - self._promotions[k] for k, rarity in lead.rarities.items())
            for lead in self._leads
        ]
        most_plain = min(plain, default=0.0) + _MARGIN
        most_promoted = min(promoted, default=0.0) + _MARGIN
        return [
            lead
            for lead, first, second in zip(self._leads, plain, promoted)
            if first <= most_plain or second <= most_promoted
        ]
