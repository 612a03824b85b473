"""How common causes divide a component's failures between itself and its shocks."""

from __future__ import annotations

from symrel.algebra.form import Form
from symrel.model.component import Component
from symrel.model.diagram import CommonCause, Diagram


def own_rate(diagram: Diagram, component: Component) -> Form:
    shares = (cause.beta for cause in diagram.common_cause if component.name in cause.members)
    return (component.failure or Form.of(0)) * (1 - Form.sum(filter(None, shares)))


def shock_rate(diagram: Diagram, cause: CommonCause) -> Form:
    if cause.rate is not None:
        return cause.rate
    return (diagram.by_name[cause.members[0]].failure or Form.of(0)) * (cause.beta or 0)


def shock_absence(diagram: Diagram, cause: CommonCause) -> Form:
    """For members with a plain probability: that the shock, a share beta of their failures, has not come."""
    reliability = diagram.by_name[cause.members[0]].reliability
    assert reliability is not None and cause.beta is not None
    return 1 - cause.beta * (1 - reliability)


def own_reliability(diagram: Diagram, component: Component) -> Form:
    """The probability of working where no shock has come, so that the given one stays the whole."""
    assert component.reliability is not None
    reliability = component.reliability
    for cause in diagram.common_cause:
        if component.name in cause.members and (absence := shock_absence(diagram, cause)):
            reliability /= absence
    return reliability
