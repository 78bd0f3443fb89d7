"""Which model a prediction uses, and how it is solved."""

from __future__ import annotations

from typing import NamedTuple

from symedf.errors import InputError, choose
from symedf.exact import describe, read_whole
from symedf.long_run.backlog import METHODS, Backlogs
from symedf.long_run.hazards import Hazards
from symedf.long_run.heavy_traffic import HeavyTraffic
from symedf.long_run.refined import Refined
from symedf.model.network import Network

MODELS = ("refined", "heavy-traffic")


class Settings(NamedTuple):
    """The arguments that ``predict`` and ``design`` share."""

    model: str
    preemptive: bool
    method: str
    seed: int

    @classmethod
    def read(cls, model: str, preemptive: object, method: str, seed: object) -> Settings:
        """Check a user's arguments."""
        if preemptive not in (True, False):  # text such as "no" would count as true
            raise InputError(f"expected True or False, found {describe(preemptive)}", "preemptive")
        return cls(
            model=choose(model, MODELS, "model"),
            preemptive=bool(preemptive),
            method=choose(method, METHODS, "method"),
            seed=read_whole(seed, "seed"),
        )

    def solve(self, network: Network, hazards: Hazards) -> Refined | HeavyTraffic:
        """The model of a network."""
        if self.model == "refined":
            return Refined(network, self.preemptive, Backlogs(self.method, self.seed))
        return HeavyTraffic(network, hazards, self.method, self.seed)
