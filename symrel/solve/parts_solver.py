"""The measures of a diagram whose parts are independent."""

from __future__ import annotations

from symrel.algebra.form import Form
from symrel.algebra.functions import exp
from symrel.build.markov import indicator
from symrel.build.parts import Cluster, Parts, Switch
from symrel.solve.combination import Chance, Distribution, combined
from symrel.solve.elimination import Budget
from symrel.solve.stationary import long_run
from symrel.solve.steps import Result, Step
from symrel.solve.transient import TIME, in_time, transforms


def from_parts(parts: Parts, timed: bool, frequency: bool, budget: Budget) -> Result:
    """The availability or else the failure frequency, at the time `TIME` or else in the long run."""
    solved = {
        part: _chance(part, timed, frequency)
        if isinstance(part, Switch)
        else _distribution(part, timed, frequency, budget)
        for part in dict.fromkeys(parts.at_level)
    }
    value = combined(parts.structure, [solved[part] for part in parts.at_level], budget)[frequency]
    chances: dict[Form, list[str]] = {}
    for variable, part in zip(parts.structure.variables, parts.at_level, strict=True):
        chance = solved[part]
        if isinstance(chance, Chance):
            name = variable[0] if isinstance(variable, tuple) else f"no shock {variable + 1}"  # type: ignore[operator]
            chances.setdefault(chance.true, []).append(name)
    steps = [
        Step("These components depend on each other, and form one part with a chain of its own.", chain=part.chain)
        for part in solved
        if isinstance(part, Cluster)
    ]
    if chances:
        named = tuple((", ".join(dict.fromkeys(names)), chance) for chance, names in chances.items())
        steps.append(Step("Each of these works, independently of the others, with probability:", named))
    steps.append(Step("One pass over the decision diagram of the structure function combines the parts."))
    return Result(
        value, f"decision diagram of {len(parts.structure.nodes):,} nodes over independent parts", tuple(steps)
    )


def _chance(switch: Switch, timed: bool, frequency: bool) -> Chance:
    true = switch.chance
    if switch.failure:
        rate = switch.failure + switch.repair
        true = (switch.repair + (switch.failure * exp(-rate * Form.of(TIME)) if timed else 0)) / rate
    return Chance(true, true * switch.failure if frequency else None)


def _distribution(cluster: Cluster, timed: bool, frequency: bool, budget: Budget) -> Distribution:
    chain = cluster.chain
    each_state = [indicator([state]) for state in range(len(chain))]
    if timed:
        probabilities = [in_time(transform) for transform in transforms(chain, each_state, budget)]
    else:
        probabilities = [Form.of(value) for value in long_run(chain, each_state, budget)]
    flows = [
        (source, target, probabilities[source] * rate)
        for source, row in enumerate(chain.rates if frequency else ())
        for target, rate in row.items()
        if (source, target) in cluster.failures
    ]
    return Distribution(cluster.works, probabilities, flows)
