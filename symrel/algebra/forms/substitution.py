"""Putting forms in place of symbols, inside atoms too."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from symrel.algebra.forms import functions, special
from symrel.algebra.forms.form import Form
from symrel.algebra.forms.inversion import ROOT, residue_sum
from symrel.algebra.polynomials.generators import BINDING, Atom, Generator, Kind, LawTransform, Symbol, bound_variable
from symrel.algebra.polynomials.lattice import Terms
from symrel.algebra.polynomials.ratio import ONE, Ratio
from symrel.algebra.polynomials.univariate import polynomial_in
from symrel.errors import UndefinedError

_FUNCTIONS: dict[Kind, Callable[..., Form]] = {
    Kind.ERF: special.erf,
    Kind.LAMBERT: special.lambert,
    Kind.LOWER_GAMMA: special.lower_gamma,
    Kind.SQRT: functions.sqrt,
    Kind.LOG: functions.log,
    Kind.ABS: functions.absolute,
    Kind.FLOOR: functions.floor,
    Kind.GAMMA: functions.gamma,
    Kind.HELD: Form.of,
}


def substitute(form: Form, values: Mapping[Symbol, Form]) -> Form:
    """Replace symbols all at once. Raises `UndefinedError` where that divides by zero."""
    if form.symbols.isdisjoint(values):
        return form
    images: dict[Generator, Form] = {}
    vanished: set[Atom] = set()
    for generator in form.generators:
        if isinstance(generator, Symbol):
            if generator in values:
                images[generator] = values[generator]
        elif isinstance(generator, Atom) and not generator.symbols.isdisjoint(values):
            if generator.kind is Kind.LOG and not substitute(generator.arguments[0], values):
                vanished.add(generator)
            else:
                images[generator] = _rebuilt(generator, values)
    if vanished:
        form = _without_powers_of_zero(form.top, vanished, values) / _without_powers_of_zero(
            form.bottom, vanished, values
        )
    return replace_generators(form, images)


def replace_generators(form: Form, images: Mapping[Generator, Form]) -> Form:
    """Replace top-level generators, and bring the result to normal form."""
    held = {generator: image.held for generator, image in images.items()}

    def replaced(terms: Terms) -> Form:
        return Form.sum(term(exponent, coefficient) for exponent, coefficient in terms.items())

    def term(exponent: Ratio, coefficient: Ratio) -> Form:
        factor = Form.of(coefficient.replace(held))
        return factor * functions.exp(Form.of(exponent.replace(held))) if exponent else factor

    return replaced(form.top) if form.is_sum else replaced(form.top) / replaced(form.bottom)


def binding_atom(kind: Kind, function: Form, variable: Symbol, others: tuple[Form, ...]) -> Form:
    """An integral, a sum or a zero of `function`, left as it is."""
    if not function or (kind is Kind.INTEGRAL and others[:1] == others[1:]):
        return Form.of(0)
    inner = (atom for form in (function, *others) for atom in form.atoms if atom.kind in BINDING)
    index = 1 + max((atom.index for atom in inner), default=0)
    renamed = substitute(function, {variable: Form.of(bound_variable(index))})
    return Form.of(Atom(kind, (renamed, *others), index))


def special_function(atom: Atom, arguments: list[Form]) -> Form:
    """The atom's function of other arguments."""
    if isinstance(atom, LawTransform):
        place, mean, choice = arguments
        return special.law_transform(atom.name, place, mean, choice, atom.index)
    return _FUNCTIONS[atom.kind](*arguments)


def _rebuilt(atom: Atom, values: Mapping[Symbol, Form]) -> Form:
    if atom.kind in BINDING:
        variable = Symbol(f"#rebuilt{atom.key[0]}")
        function = substitute(atom.arguments[0], {**values, bound_variable(atom.index): Form.of(variable)})
        return binding_atom(atom.kind, function, variable, tuple(substitute(x, values) for x in atom.arguments[1:]))
    arguments = [substitute(argument, values) for argument in atom.arguments]
    if atom.kind is not Kind.MODE:
        return special_function(atom, arguments)
    time, *coefficients = arguments
    if time and tuple(coefficients) == atom.arguments[1:]:
        return Form.of(Atom(Kind.MODE, tuple(arguments), atom.index))
    polynomial = polynomial_in(ROOT, [*(coefficient.held for coefficient in coefficients), ONE])
    return residue_sum(Ratio.of(ROOT) ** atom.index / polynomial, ROOT, time, radicals=len(coefficients) > 2)


def _without_powers_of_zero(terms: Terms, logarithms: set[Atom], values: Mapping[Symbol, Form]) -> Form:
    """Drop each term with a factor x^b, which is exp(b log x), where x is to be 0 and b is positive."""
    kept = {}
    for exponent, coefficient in terms.items():
        present = logarithms.intersection(exponent.ring.atoms)
        slopes = (substitute(Form.of(exponent.derivative(atom)), values) for atom in present)
        if logarithms.intersection(coefficient.ring.atoms) or any(each.evident_sign() != 1 for each in slopes):
            raise UndefinedError("the logarithm of zero")
        if present:
            substitute(Form.of(coefficient), values)  # a pole here could outweigh the zero
        else:
            kept[exponent] = coefficient
    return Form(kept)
