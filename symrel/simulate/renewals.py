"""Runs of renewal models. Subsystems run on their own clocks, whatever the object that they protect does."""

from __future__ import annotations

import math
from collections.abc import Iterator
from random import Random

from symrel.model.renewal import Inspected, Protected
from symrel.simulate.history import Moment, Run, real, sampler


class Subsystem:
    """One history, drawn as far as it is asked about. Questions must come in order of time."""

    def __init__(self, model: Inspected, chance: Random) -> None:
        self.chance = chance
        self.life, self.repair, self.grace = map(sampler, (model.lifetime, model.repair_time, model.grace))
        self.working = real(model.inspection_interval)
        self.period = self.working + real(model.inspection_duration)
        self.start = self.failure = self.end = 0.0

    def next_up(self, time: float) -> float:
        """The first time from then on at which it can act."""
        while time >= self.end:
            life = self.life(self.chance)
            self.start, self.failure = self.end, self.end + life
            self.end += math.ceil(life / self.period) * self.period + self.repair(self.chance)
        into = (time - self.start) % self.period
        ready = time if into < self.working else time - into + self.period
        return ready if ready < self.failure else self.end

    def misses(self, time: float) -> tuple[bool, float]:
        """Whether a demand at that time outlasts its grace, and when it is met or missed."""
        ready, deadline = self.next_up(time), time + self.grace(self.chance)
        return ready > deadline, min(ready, deadline)


def protected_run(model: Protected) -> Run:
    onsets = [sampler(each.onset) for each in model.initiators]
    recoveries = {barrier: sampler(barrier.recovery) for each in model.initiators for barrier in each.barriers}

    def run(chance: Random) -> Iterator[Moment]:
        subsystems = {barrier.subsystem: Subsystem(barrier.subsystem, chance) for barrier in recoveries}
        now = 0.0
        while True:
            yield Moment(now, True)
            wait, place = min((onset(chance), place) for place, onset in enumerate(onsets))
            now += wait
            for barrier in model.initiators[place].barriers:
                missed, now = subsystems[barrier.subsystem].misses(now)
                if not missed:
                    now += recoveries[barrier](chance)
                    break
            else:
                yield Moment(now, False, accident=True)
                return

    return run
