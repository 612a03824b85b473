"""The measures of a model that is solved as one Markov chain."""

from __future__ import annotations

from functools import cached_property

from symrel.algebra.form import Form
from symrel.algebra.infinity import Infinity
from symrel.build.lumping import lumped_for
from symrel.build.markov import Markov, Row, indicator
from symrel.solve.elimination import Budget
from symrel.solve.stationary import closed_classes, earned_until, long_run
from symrel.solve.steps import Equations, Result, Step
from symrel.solve.transient import in_time, transforms


class ChainSolver:
    def __init__(self, chain: Markov, budget: Budget) -> None:
        self.chain = chain
        self.budget = budget

    @cached_property
    def _until_failure(self) -> Markov:
        return self.chain.stopped_in(self.chain.down)

    def long_run(self, reward: Row) -> Result:
        chain, [reward] = lumped_for(self.chain, [reward])
        value = Form.of(long_run(chain, [reward], self.budget)[0])
        classes = len(closed_classes(chain))
        text = "In the long run the flow into each state equals the flow out of it."
        if classes > 1:
            text += f" There are {classes} closed classes; each is weighted by the probability of ending in it."
        step = Step(text, chain=chain, equations=Equations.BALANCE, reward=reward)
        return Result(value, f"balance equations of {_states(chain)}, by state elimination", (step,))

    def in_time(self, reward: Row) -> Result:
        return self._inverted(self.chain, reward)

    def survival(self) -> Result:
        return self._inverted(self._until_failure, indicator(self.chain.up))

    def mean_time_to_failure(self) -> Result:
        chain, [reward] = lumped_for(self._until_failure, [indicator(self.chain.up)])
        mean = earned_until(chain, chain.down, reward, self.budget)
        if mean is None:
            step = Step("From some reachable state no down state can be reached, so the mean is infinite.", chain=chain)
            return Result(Infinity(), "classification of states: failure is not certain", (step,))
        step = Step(
            "The mean time from each working state to a failure obeys:", chain=chain, equations=Equations.PASSAGE
        )
        return Result(Form.of(mean), f"first-passage equations of {_states(chain)}, by state elimination", (step,))

    def _inverted(self, chain: Markov, reward: Row) -> Result:
        chain, [reward] = lumped_for(chain, [reward])
        [transform] = transforms(chain, [reward], self.budget)
        steps = (
            Step(
                "The forward equations, Laplace transformed, are:",
                chain=chain,
                equations=Equations.TRANSFORMED,
                reward=reward,
            ),
            Step(
                "Eliminating states gives the transform, which is inverted by partial fractions.", transform=transform
            ),
        )
        return Result(
            in_time(transform), f"Laplace transform of {_states(chain)}, inverted by partial fractions", steps
        )


def _states(chain: Markov) -> str:
    return f"{len(chain):,} state{'s' * (len(chain) != 1)}"
