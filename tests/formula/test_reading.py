import pytest

import symrel


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("2 lambda**2/mu", "2*lambda^2/mu"),
        ("2λ²/µ − λ_c × 1E-4", "2*lambda^2/mu - lambda_c/10000"),
        (r"\dfrac{2\lambda^2}{\mu} + (\lambda^{*})^2", "2*lambda^2/mu + lambda_c^2"),
        (r"\lambda(1-\beta)", "lambda - lambda*beta"),
        (r"e^{-\lambda t}\left[1 + \lambda\,t\right].", "exp(-lambda*t)*(1 + lambda*t)"),
        ("2pq - p^2q^2", "2*p*q - (p*q)^2"),
        (r"\lambda_{DU}T\cdot\frac12", "lambda_DU*T/2"),
        (r"\lambda^2_{\mathrm{DU}}", "lambda_DU^2"),
        (r"$\mathrm{PFD}_{\mathrm{avg}}$", "PFD_avg"),
        (r"2\times10^{-4} + 5\,\%", "0.0502"),
        (r"\int_0^\tau t\lambda e^{-\lambda t}dt", "integrate(lambda*x*exp(-lambda*x), x, 0, tau)"),
        (r"\sum_{k=0}^{3}\binom{3}{k}p^k", "(1 + p)^3"),
        (r"\lim_{x\to 0^+} \frac{1-e^{-x}}{x} + 1", "2"),
        (r"\frac{d}{dx} x^3 + \frac{\partial x^2}{\partial x}", "3*x^2 + 2*x"),
        (r"\sqrt[3]{8} + \ln 2 + 3!", "8 + log(2)"),
        ("-a^2 + 2^-1 + 2^3^2", "0 - a*a + 512.5"),
        ("a/b*x", "(a*x)/b"),
        ("a\u00a0−\u2009b", "a - b"),
    ],
)
def test_spellings_read_alike(maths, written, meant):
    assert maths.derive(written).text == maths.derive(meant).text


@pytest.mark.parametrize(
    ("text", "column", "words"),
    [
        ("lamda + 1", 1, "Did you mean 'lambda'"),
        ("(a + b", 1, "never closed"),
        ("a + b)", 6, "closes nothing"),
        ("a + * b", 5, "cannot stand here"),
        ("a +", 4, "ends too early"),
        ("0,5*a", 2, "with a point"),
        (r"3/2\mu", 4, "(3/2)*mu or 3/(2*mu)"),
        (r"\lambda^12", 8, "^{12}"),
        (r"2\frac{1}{2}", 1, "2 + 1/2"),
        (r"{a+b}^2 \mu", 1, "braces print nothing"),
        (r"a \input{x}", 3, "no meaning"),
        ("2 3", 3, "operator is missing"),
        ("exp(a, b)", 1, "exp(x)"),
        ("__import__('os')", 1, "no meaning"),
        ("\frac{a}{b}", 1, "single quotes"),
        ("a = b", 3, "only a formula"),
    ],
)
def test_faults_point_at_their_column(maths, text, column, words):
    with pytest.raises(symrel.InputError) as caught:
        maths.derive(text)
    assert f"column {column}:" in str(caught.value)
    assert words in str(caught.value)


@pytest.mark.parametrize("name", ["lambda", "beta", "gamma", "E", "I", "N", "S", "Q", "pi", "e", "sum"])
def test_names_that_mean_something_elsewhere_are_ordinary(name):
    study = symrel.Study(parameters={name: 3})
    assert study.derive(f"{name}^2 + 1").value == "10"


def test_two_equations_on_two_lines_are_not_multiplied(maths):
    with pytest.raises(symrel.InputError, match="new equation"):
        symrel.check(maths, r"a &= b \\ x &= y")


@pytest.mark.parametrize("text", ["9^9^9", "(a + b + x + y + 1)^9999", "factorial(10^9)"])
def test_explosive_formulas_meet_a_limit(maths, text):
    with pytest.raises(symrel.LimitError):
        maths.derive(text)
