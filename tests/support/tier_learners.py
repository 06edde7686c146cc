"""Instant stand-ins for the plugins that learn any tier."""

import time
from dataclasses import dataclass

from workbench.plugin import Model, Suggester, Suggestion, parameter


@dataclass(frozen=True)
class FirstName(Suggester):
    """Suggests the first name that it was taught, from 8 to 9 s."""

    title = "First name"
    tier: str = parameter("activity", "Tier")

    @property
    def tiers(self):
        return (self.tier,)

    def train(self, data, previous, job):
        return Model(info={"name": data[0].labels[self.tier][0].label})

    def suggest(self, data, model, job):
        return [Suggestion(self.tier, 8, 9, model.info["name"])]


def stand_ins(registry):
    for name in ("classifier", "similar"):
        registry.suggesters[name] = FirstName


@dataclass(frozen=True)
class Endless(FirstName):
    """Trains until it is cancelled."""

    def train(self, data, previous, job):
        while True:
            job.progress(0.5)
            time.sleep(0.01)
