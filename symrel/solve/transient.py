"""A chain in time: the Laplace transform of a reward, and its inverse."""

from __future__ import annotations

from collections.abc import Sequence

from symrel.algebra.form import Form
from symrel.algebra.generators import Symbol
from symrel.algebra.inversion import residue_sum
from symrel.algebra.ratio import Ratio
from symrel.build.lumping import lumped_for
from symrel.build.markov import Markov, Row
from symrel.solve.budget import Budget
from symrel.solve.stationary import discounted

TIME = Symbol("#time")
TRANSFORM = Symbol("#laplace")


def transforms(chain: Markov, rewards: Sequence[Row], budget: Budget) -> list[Ratio]:
    """Transforming is the same as letting every state leave the chain at the rate s."""
    chain, rewards = lumped_for(chain, rewards)
    leak = {len(chain): Ratio.of(TRANSFORM)}
    return discounted(
        {state: row | leak for state, row in enumerate(chain.rates)}, chain.initial, rewards, budget.expanded
    )


def in_time(transform: Ratio, radicals: bool = True) -> Form:
    return residue_sum(transform, TRANSFORM, Form.of(TIME), radicals)
