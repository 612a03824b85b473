"""What can be asked of a model."""

from __future__ import annotations

from dataclasses import dataclass

from symrel.model.chain import Chain
from symrel.model.diagram import Diagram

Model = Diagram | Chain


@dataclass(frozen=True)
class Measure:
    name: str
    latex: str
    about: str
    subject: str = ""
    """What the quoted first argument names, if there is one."""
    timed: bool = False
    """Whether it may be given a time."""
    at_t: bool = False
    """Whether, given no time, it is at the time t and not in the long run."""

    @property
    def is_probability(self) -> bool:
        return self.name.endswith(("bility", "pfd_avg"))

    @property
    def usage(self) -> str:
        arguments = [f'"{self.subject}"'] * bool(self.subject) + ["t"] * self.timed
        return f"{self.name}({', '.join(arguments)})" if arguments else self.name


MEASURES = {
    measure.name: measure
    for measure in (
        Measure("structure", r"\phi", "structure function"),
        Measure("generator", r"\mathbf{Q}", "generator matrix"),
        Measure("reliability", "R", "reliability", timed=True, at_t=True),
        Measure("unreliability", "F", "unreliability", timed=True, at_t=True),
        Measure("availability", "A", "availability", timed=True),
        Measure("unavailability", "U", "unavailability", timed=True),
        Measure("probability", "P", "probability of a state", subject="state", timed=True),
        Measure("mttf", r"\mathrm{MTTF}", "mean time to first failure"),
        Measure("frequency", "w", "failure frequency", timed=True),
        Measure("mtbf", r"\mathrm{MTBF}", "mean time between failures"),
        Measure("mut", r"\mathrm{MUT}", "mean up time"),
        Measure("mdt", r"\mathrm{MDT}", "mean down time"),
    )
}


def suitable_measures(model: Model) -> list[str]:
    """What to show when nothing in particular is asked for."""
    if isinstance(model, Chain):
        if not model.down:
            return [f'probability("{state}")' for state in model.states]
        repaired = any(each.source in model.down and each.target not in model.down for each in model.transitions)
    elif model.is_static:
        return ["reliability", "unreliability"]
    else:
        repaired = bool(model.restore) or any(component.repair for component in model.components)
    return ["mttf", "availability", "unavailability", "frequency", "mtbf"] if repaired else ["reliability", "mttf"]
