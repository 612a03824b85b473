"""Results and verdicts as text for a terminal or a log."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from symrel.formula.plain import plain
from symrel.formula.tree import Items
from symrel.query.derivation import Derivation
from symrel.query.simulation import Opinion
from symrel.render.results import estimate_texts
from symrel.simulate.estimation import CONFIDENCE
from symrel.verify.outcome import Outcome, Verdict
from symrel.workings.explanation import Explanation

_COLOURS = {Verdict.PROVED: "green", Verdict.SUPPORTED: "cyan", Verdict.UNDECIDED: "yellow", Verdict.REFUTED: "red"}

_LONGEST_NUMBER = 400


def derivation_text(derivation: Derivation) -> str:
    lines = [line for step in derivation.steps for line in _step_lines(step)]
    lines += map(plain, derivation.definitions)
    sign = derivation.relation
    expression = derivation.expression
    written = plain(expression)
    if isinstance(expression, Items) and len(written) > 80:
        written = "[\n" + ",\n".join(f"    {plain(row)}" for row in expression.children) + "\n]"
    is_long = len(written) > _LONGEST_NUMBER and derivation.query.form == "short" and not derivation.definitions
    is_value = derivation.is_number and derivation.value is not None and (is_long or "certified" in derivation.method)
    lines.append(f"{derivation.query.text} {sign} {derivation.value if is_value else written}")
    if is_value and "certified" not in derivation.method:
        lines.append(f"    rounded: the exact number has {len(written):,} characters, and --form fraction prints it")
    elif not is_value and derivation.value not in (None, written):
        lines.append(f"    value{' of these terms' * (sign == '~')}: {derivation.value}")
    if derivation.conditions:
        lines.append(f"    where: {', '.join(map(plain, derivation.conditions))}")
    if (
        derivation.query.steps
        or derivation.query.small
        or derivation.query.large
        or isinstance(expression, Items)
        or any(words in derivation.method for words in ("not proved", "no closed form", "an estimate", "certified"))
    ):
        lines.append(f"    method: {derivation.method}")
    return "\n".join(lines)


def opinion_text(opinion: Opinion) -> str:
    mean, low, high = estimate_texts(opinion.estimate)
    beside = (f"    {query.text} = {value}" for query, value in zip(opinion.trial.beside, opinion.exact, strict=True))
    head = [f"{opinion.trial.query.text} ~ {mean}", f"    {CONFIDENCE * 100:g} % interval: {low} to {high}"]
    return "\n".join([*head, f"    method: {opinion.estimate.method}", *beside])


def outcome_details(outcome: Outcome) -> list[str]:
    finding = outcome.finding
    lines = [plain(outcome.claim.statement), f"method: {finding.full_method}"]
    if finding.witness is not None:
        lines.append(f"witness: {finding.witness.remark}")
    return lines + [str(remark) for remark in outcome.remarks]


def outcome_text(outcome: Outcome) -> str:
    head = f"{verdict_label(outcome):<10} {outcome.claim.id}"
    return "\n".join([head, *(f"    {line}" for line in outcome_details(outcome))])


def tally(outcomes: Sequence[Outcome]) -> str:
    counts = Counter(outcome.finding.verdict for outcome in outcomes)
    surprises = sum(not outcome.as_expected for outcome in outcomes)
    verdicts = ", ".join(f"{counts[verdict]} {verdict}" for verdict in Verdict if counts[verdict]) or "no claims"
    return (
        f"{verdicts}; {surprises} not as expected"
        if surprises
        else f"{verdicts}; all as expected"
        if outcomes
        else verdicts
    )


def print_row(outcome: Outcome, widest_id: int, title: str = "") -> None:
    """In colour, for a terminal. A title starts a table, whose rows line up though each is printed by itself."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    console = Console()
    table = Table(title=Text(title) if title else None, show_header=bool(title), box=box.SIMPLE_HEAD, expand=True)
    table.show_edge = False
    table.add_column("Claim", overflow="fold", width=min(max(widest_id, len("Claim")), console.width // 5))
    table.add_column("Verdict", overflow="fold", width=len("supported)"))
    table.add_column("Details", overflow="fold", ratio=1)
    claim, *rest = outcome_details(outcome)
    details = Text(claim).append("".join(f"\n{line}" for line in rest), style="" if outcome.finding.witness else "dim")
    colour = _COLOURS[outcome.finding.verdict] + ("" if outcome.as_expected else " bold")
    table.add_row(Text(outcome.claim.id), Text(verdict_label(outcome), style=colour), details)
    console.print(table, "")


def verdict_label(outcome: Outcome) -> str:
    return outcome.finding.verdict.value + ("" if outcome.as_expected else f" (expected {outcome.expected})")


def _step_lines(step: Explanation) -> Iterator[str]:
    if step.chain is not None:
        chain, marks = step.chain, step.chain.marks
        yield f"A chain of {chain.size:,} states" + (":" if chain.transitions else ".")
        for state, name in enumerate(chain.names):
            moves = ", ".join(f"to {marks[j]} at {plain(rate)}" for i, j, rate in chain.transitions if i == state)
            about = ", ".join(filter(None, [name * (name != marks[state]), "system down" * (state in chain.down)]))
            yield f"    {marks[state]}{f' ({about})' if about else ''}: {moves or 'never left'}"
    yield step.text
    yield from (f"    {plain(formula)}" for formula in step.formulas)
    yield from (f"    {name}: {plain(value)}" for name, value in step.values)
