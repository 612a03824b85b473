"""Rigorous integrals and sums of one term x^a exp(-r1 x^k1 - ...), with bounds on what is cut off."""

from __future__ import annotations

from collections.abc import Sequence

from flint import acb, arb, ctx

Decays = Sequence[tuple[acb, arb]]
UNKNOWN = acb(arb("nan"), arb("nan"))
_MOST_SUMMANDS = 200_000


def integral_from_zero(power: arb, decays: Decays, end: acb | None) -> acb:
    """Up to `end`, or to infinity. In u = log x the integrand has no singularity."""
    order = power + 1
    if not (order > 0 and all(shape > 0 for _, shape in decays)):
        return UNKNOWN

    def exponent(u: acb) -> acb:
        return -sum((rate * (shape * u).exp() for rate, shape in decays), acb(0))

    rest = arb(0)
    if end is not None:
        last = end.log()
    elif decays and all(rate.real > 0 for rate, _ in decays):
        reaches = [((ctx.prec + 4 * order / shape) / rate.real).log() / shape for rate, shape in decays]
        place = min(range(len(decays)), key=lambda k: reaches[k].mid())
        last = acb(reaches[place].mid())
        rest = _tail(power, decays[place][0].real, decays[place][1], last.real.exp())
    else:
        return UNKNOWN
    first = (last.real - (ctx.prec + 20) / order).mid()
    growth = sum((abs(rate) * (shape * first).exp() for rate, shape in decays), arb(0))
    rest += (order * first + growth).exp() / order
    # Scaled to the size of the range, so that the integrator's absolute tolerance is a relative one.
    size = (order * last).mid()
    body = acb.integral(lambda u, _: (order * u - size + exponent(u)).exp(), first, last) * size.exp()
    return body + _within(rest, real=all(rate.imag.is_zero() for rate, _ in decays) and last.imag.is_zero())


def endless_sum(decays: Decays, start: acb, step: acb) -> acb:
    """The sum of exp(-r1 x^k1 - ...) over x = start, start + step, ..."""
    total = acb(0)
    real = start.imag.is_zero() and step.imag.is_zero()
    positive = all(rate.imag.is_zero() and rate.real > 0 and shape > 0 for rate, shape in decays)
    if not (decays and positive and step.imag.is_zero() and step.real > 0 and (start.real > 0 or start.is_zero())):
        return UNKNOWN
    for count in range(_MOST_SUMMANDS):
        place = start + step * count
        total += (-sum((rate * place**shape for rate, shape in decays), acb(0))).exp()
        if count % 8 < 7:
            continue
        # Within a third of pi, the real part of x^k is at least half of (Re x)^k.
        if not all(abs(place.arg()) * shape < 1 for _, shape in decays):
            if count > 64:
                break
            continue
        tails = [_tail(arb(0), rate.real / (1 if real else 2), shape, place.real.lower()) for rate, shape in decays]
        rest = min((each.upper() / step.real for each in tails), key=arb.mid)
        if rest < (abs(total).upper() * arb(2) ** -ctx.prec).max(total.rad()):
            return total + _within(rest, real)
    return UNKNOWN


def _tail(power: arb, rate: arb, shape: arb, start: arb) -> arb:
    """The integral of x^power exp(-rate x^shape) from `start` on."""
    order = (power + 1) / shape
    return (rate * start**shape).gamma_upper(order) / (shape * rate**order)


def _within(bound: arb, real: bool) -> acb:
    error = arb(0, bound.abs_upper())
    return acb(error, 0 if real else error)
