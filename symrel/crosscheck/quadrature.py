"""Integrals and endless sums of functions that are known only by their values."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise

from mpmath.calculus.quadrature import GaussLegendre

from symrel.crosscheck.arithmetic import CannotEvaluateError, Scalar, Work, finite, inexact, is_infinite, mp, tolerance

Function = Callable[[Scalar], Scalar]
_MOST_HALVINGS = 400
_MOST_TERMS = 1500
_QUIET_TERMS = 12


def integral(function: Function, lower: Scalar, upper: Scalar, work: Work, breaks: Iterable[Scalar] = ()) -> Scalar:
    """`breaks` are places at which the function is known not to be smooth."""
    lower, upper = inexact(lower), inexact(upper)
    if lower >= upper:
        return -integral(function, upper, lower, work, breaks) if lower > upper else Fraction(0)
    inside = sorted({each for each in map(inexact, breaks) if lower < each < upper})
    if not inside and is_infinite(lower) and is_infinite(upper):
        inside = [mp.zero]

    def counted(x: Scalar) -> Scalar:
        work.spend(2)
        return inexact(finite(function(x)))

    return mp.fsum(_piece(counted, a, b, work) for a, b in pairwise([lower, *inside, upper]))


def endless_sum(term: Callable[[int], Scalar], work: Work) -> Scalar:
    """term(0) + term(1) + ..., directly if the terms fall fast, and else by extrapolation."""
    sizes: list[Scalar] = []
    partial = largest = mp.zero
    for count in range(_MOST_TERMS):
        value = inexact(finite(term(count)))
        partial += value
        sizes.append(abs(value))
        largest = max(largest, sizes[-1])
        if count % _QUIET_TERMS or count < 3 * _QUIET_TERMS:
            continue
        latest = max(sizes[-_QUIET_TERMS:])
        if latest * count <= tolerance() * largest and latest <= max(sizes[-2 * _QUIET_TERMS : -_QUIET_TERMS]):
            work.has_guessed |= not latest
            return partial
    if not max(sizes[-100:]) < max(sizes[-200:-100]):
        raise CannotEvaluateError("the terms of a sum do not fall")
    work.has_guessed = True
    try:
        return mp.nsum(lambda k: inexact(term(int(k))), [0, mp.inf], tol=tolerance() * largest, strict=True)
    except (mp.NoConvergence, ZeroDivisionError):
        raise CannotEvaluateError("a sum does not settle") from None


def _piece(function: Function, lower: Scalar, upper: Scalar, work: Work) -> Scalar:
    if is_infinite(lower):
        return _to_infinity(lambda x: function(upper - x))
    if is_infinite(upper):
        return _to_infinity(lambda x: function(lower + x))
    # Gauss's nodes keep away from the ends, where a thin layer may hide, so no veto rests on them alone.
    found = None if work.careful else _by_gauss(function, lower, upper)
    if found is None:
        found = _by_tanh_sinh(lambda u: function(lower + (upper - lower) * u) * (upper - lower))
    if found is None:
        work.has_guessed = True
        found = _by_halving(function, lower, upper)
    return found


def _to_infinity(function: Function) -> Scalar:
    """The range is cut at the scale on which most of the integral lies."""
    weights = {x: abs(x * function(x)) for x in (mp.ldexp(1, 3 * k) for k in range(-8, 12))}
    scale = max(weights, key=weights.__getitem__)
    if scale == max(weights):
        raise CannotEvaluateError("an integrand does not fall")
    head = _by_tanh_sinh(lambda u: function(scale * u) * scale)
    tail = _by_tanh_sinh(lambda u: function(scale / u) * scale / u**2)
    if head is None or tail is None:
        raise CannotEvaluateError("an integral does not settle")
    return head + tail


def _by_gauss(function: Function, lower: Scalar, upper: Scalar) -> Scalar | None:
    earlier = None
    for degree in (1, 2, 3, 4):
        value, size = _gauss(function, lower, upper, degree)
        if earlier is not None and abs(value - earlier) <= tolerance() * size:
            return value
        earlier = value
    return None


def _gauss(function: Function, lower: Scalar, upper: Scalar, degree: int) -> tuple[Scalar, Scalar]:
    """The integral of the function and of its size, from 3 * 2^(degree - 1) nodes."""
    centre, half = (lower + upper) / 2, (upper - lower) / 2
    parts = [weight * half * function(centre + half * x) for x, weight in _gauss_nodes(degree, mp.prec)]
    return mp.fsum(parts), mp.fsum(parts, absolute=True)


@lru_cache(maxsize=64)
def _gauss_nodes(degree: int, bits: int) -> list[tuple[Scalar, Scalar]]:
    return list(GaussLegendre(mp).calc_nodes(degree, bits))


def _by_tanh_sinh(function: Function) -> Scalar | None:
    """From 0 to 1. mpmath's tolerance is an absolute one, so the function is brought to the size of 1."""
    bits, allowed = mp.prec, tolerance()
    probes = [mp.ldexp(mp.euler, -k) for k in (0, 1, 3, 6, 12, 24)]
    size = max(abs(u * function(u)) for u in probes) or mp.one

    def scaled(u: Scalar) -> Scalar:
        with mp.workprec(bits + 20):
            return function(u) / size

    with mp.workprec(bits * 2 // 3):
        value, error = mp.quad(scaled, [0, 1], error=True, maxdegree=6)
    # mpmath never reports an error above 1, however large the value.
    return value * size if error <= min(allowed * 1000 * max(1, abs(value)), 0.5) else None


def _by_halving(function: Function, lower: Scalar, upper: Scalar) -> Scalar:
    """For a function with kinks or steps."""
    whole, size = _gauss(function, lower, upper, 2)
    pending, settled = [(lower, upper, whole)], list[Scalar]()
    for _ in range(_MOST_HALVINGS):
        if not pending:
            return mp.fsum(settled)
        a, b, coarse = pending.pop()
        cut = a + (b - a) * mp.euler  # off the middle, where a pole's two sides would cancel
        halves = [(start, end, _gauss(function, start, end, 2)[0]) for start, end in ((a, cut), (cut, b))]
        if abs(halves[0][2] + halves[1][2] - coarse) <= tolerance() * size:
            settled += [halves[0][2], halves[1][2]]
        else:
            pending += halves
    raise CannotEvaluateError("an integral does not settle")
