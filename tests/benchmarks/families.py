"""Families of models whose size can be turned up."""

import itertools
import random


def priority(count):
    """Unlike components in parallel, with one crew that serves the first failed one."""
    components = {f"C{k}": {"failure": f"l{k}", "repair": "m"} for k in range(count)}
    return {"structure": " | ".join(components), "components": components, "crews": 1}


def pools(count):
    """Two pools of identical components in parallel, with one crew."""
    components = {name: {"failure": f"l{name}", "repair": "m", "count": count} for name in "ab"}
    return {"structure": "atleast(1, a, b)", "components": components, "crews": 1}


def voting(need, count, crews):
    components = {"u": {"failure": "l", "repair": "m", "count": count}}
    return {"structure": f"atleast({need}, u)", "components": components, "crews": crews}


def standby(count):
    """Warm spares behind a switch that may fail, with one crew."""
    return {
        "structure": "atleast(1, u)",
        "components": {"u": {"failure": "l", "repair": "m", "count": count}},
        "standby": [{"members": ["u"], "dormancy": "d", "switch": "c"}],
        "crews": 1,
    }


def unrepaired(count):
    """A majority of unlike components, whose reliability is a sum of exponentials."""
    components = {f"C{k}": {"failure": f"l{k}"} for k in range(count)}
    return {"structure": f"atleast({count // 2 + 1}, {', '.join(components)})", "components": components}


def birth_death(states):
    moves = [move for k in range(states - 1) for move in ([k, k + 1, "l"], [k + 1, k, "m"])]
    return {"transitions": moves, "initial": 0, "down": [states - 1]}


def series_parallel(blocks, reliability=lambda place: "p"):
    """Redundant pairs in series."""
    return {
        "structure": " & ".join(f"(B{k} | B{k + 1})" for k in range(0, blocks, 2)),
        "components": {f"B{k}": {"reliability": reliability(k)} for k in range(blocks)},
    }


def grid(side):
    """A square of side x side nodes, joined corner to corner, with its links in no helpful order."""
    cells = list(itertools.product(range(side), repeat=2))
    ends = [(f"{x}_{y}", f"{x + a}_{y + 1 - a}") for x, y in cells for a in (0, 1) if max(x + a, y + 1 - a) < side]
    random.Random(0).shuffle(ends)
    return {
        "links": [[*pair, f"L{k}"] for k, pair in enumerate(ends)],
        "terminals": ["0_0", f"{side - 1}_{side - 1}"],
        "components": {f"L{k}": {"reliability": "p"} for k in range(len(ends))},
    }


def cold_spares(count):
    """Unlike units used one after another, so that the reliability has one exponential for each."""
    return {"transitions": [[k, k + 1, f"l{k}"] for k in range(count)], "initial": 0, "down": [count]}


def tandem(places, rates=("", "", "")):
    """Two queues in a row, in the PRISM language. It is down when both are full."""
    constants = "".join(
        f"const double {name}{value and ' = '}{value};\n" for name, value in zip("abc", rates, strict=True)
    )
    return f"""ctmc
{constants}
module first
    x : [0..{places}];
    [] x < {places} -> a : (x' = x + 1);
    [pass] x > 0 -> b : (x' = x - 1);
endmodule
module second
    y : [0..{places}];
    [pass] y < {places} -> 1 : (y' = y + 1);
    [] y > 0 -> c : (y' = y - 1);
endmodule
label "down" = x = {places} & y = {places};
"""


def paper(sections):
    """LaTeX with ten steps in each section, no two of them alike, and a slip in every tenth section."""
    return "\n".join(_section(k + 2, k + 3, has_slip=k % 10 == 9) for k in range(sections))


def _section(a, b, has_slip):
    return rf"""\section{{Rates {a} and {b}}}
\[ R(t) = e^{{-{a}\lambda t}} + e^{{-{b}\lambda t}} - e^{{-{a + b}\lambda t}} \]
\[ M = \int_0^\infty R(t)\,dt = \frac{{1}}{{{a}\lambda}} + \frac{{1}}{{{b}\lambda}} - \frac{{1}}{{{a + b}\lambda}}
     = \frac{{{a * a + a * b + b * b + has_slip}}}{{{a * b * (a + b)}\lambda}} \]
\[ f(t) = -R'(t) = {a}\lambda e^{{-{a}\lambda t}} + {b}\lambda e^{{-{b}\lambda t}}
  - {a + b}\lambda e^{{-{a + b}\lambda t}} \]
\[ \sum_{{k=0}}^\infty \left(\frac{{{a}}}{{{b}}}\right)^k = \frac{{1}}{{1 - {a}/{b}}} = {b} \]
\[ \lim_{{x \to 0}} \frac{{1 - e^{{-{a}x}}}}{{x}} = {a} \]
\[ \frac{{{a}}}{{{a + b}}} \approx {a / (a + b):.4f} \]"""


def static_tree(events, seed=0):
    """Galileo text. Gates of two to four inputs, of which some are shared, over events with unlike rates."""
    draw = random.Random(seed)
    lines = [f'"e{k}" lambda={draw.randint(10, 999)}e-6 dorm=0;' for k in range(events)]
    made = pending = [f"e{k}" for k in range(events)]
    while len(pending) > 1:
        count = draw.randint(2, 4)
        inputs = list(dict.fromkeys(pending[:count] + draw.sample(made, draw.random() < 0.3)))
        kind = draw.choice(["and", "or", f"2of{len(inputs)}"])
        lines.append(f'"g{len(made)}" {kind} ' + " ".join(f'"{each}"' for each in inputs) + ";")
        made, pending = [*made, f"g{len(made)}"], [*pending[count:], f"g{len(made)}"]
    return "\n".join([f'toplevel "{pending[0]}";', *lines])


def tested(count, crews=1):
    """Unlike channels with hidden failures, of which half are needed. They are tested in two batches."""
    components = {
        f"C{k}": {
            "failure": f"{k + 2}e-6",
            "test_interval": 4380,
            "test_offset": 2190 * (k % 2),
            "repair_after_test": "1/24",
        }
        for k in range(count)
    }
    return {"structure": f"atleast({count // 2}, {', '.join(components)})", "components": components, "crews": crews}


def crewed(count):
    """Unlike components, all numbers, of which half are needed. They share two crews."""
    components = {f"C{k}": {"failure": f"{k + 2}e-3", "repair": f"1/{k + 5}"} for k in range(count)}
    return {"structure": f"atleast({count // 2}, {', '.join(components)})", "components": components, "crews": 2}
