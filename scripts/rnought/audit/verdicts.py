"""The audit of all the claims of one model, as the rows of audit.csv."""

from collections.abc import Sequence
from typing import Any

from rnought.audit.bounds import judge_bound
from rnought.audit.direction import judge_direction
from rnought.audit.equations import Equations
from rnought.audit.finding import Finding, sentences
from rnought.audit.formulas import judge_formula
from rnought.audit.numbers import judge_numbers
from rnought.audit.paper import Paper
from rnought.audit.trends import Trends, judge_trend
from rnought.inputs.claim import Claim
from rnought.inputs.expression import Expr
from rnought.inputs.printer import number_text, to_text
from rnought.inputs.values import Scenario
from rnought.numeric.reproduction import NextGeneration
from rnought.symbolic.latex import Notation


def audit(
    solver: NextGeneration,
    scenarios: Sequence[Scenario],
    claims: Sequence[Claim],
    bifurcation_parameter: str | None = None,
    trends: Trends | None = None,
) -> list[dict[str, Any]]:
    """A claim that names no scenario is about the first."""
    times = {claim.about.time for claim in claims if claim.about.kind == "trajectory"}
    paper = Paper(Equations(solver, times), {s.name: s for s in scenarios}, tuple(claims))
    findings: dict[str, Finding] = {}
    for claim in claims:
        if claim.obstacle:
            reason = sentences(f"The claim could not be read: {claim.obstacle}")
            findings[claim.id] = Finding("not_checkable", explanation=reason)
        elif claim.about.kind == "bifurcation":
            findings[claim.id] = judge_direction(paper, claim, bifurcation_parameter)
        elif claim.about.kind == "bound":
            findings[claim.id] = judge_bound(paper, claim)
        elif claim.about.kind == "trend":
            findings[claim.id] = judge_trend(claim, trends or {})
        elif claim.formula:
            findings[claim.id] = judge_formula(paper, claim)
    findings |= judge_numbers(paper, [claim for claim in claims if claim.id not in findings])
    model = solver.model
    notation = Notation([*model.equations, *model.parameters, *model.definitions])
    return [_row(paper, claim, findings[claim.id], notation) for claim in claims]


def _row(paper: Paper, claim: Claim, finding: Finding, notation: Notation) -> dict[str, Any]:
    computed, computed_latex = finding.computed, ""
    if isinstance(computed, Expr):
        computed_latex = notation.expression(computed)
        computed = to_text(computed)
    elif isinstance(computed, float):
        computed = number_text(computed + 0.0)
    needs_values = not (claim.formula or claim.obstacle or claim.about.kind == "trend")
    return {
        "id": claim.id,
        "verdict": finding.verdict,
        "printed": claim.printed,
        "computed": computed or "",
        "explanation": finding.explanation,
        "scenario": paper.scenario(claim).name if needs_values else claim.scenario,
        "quantity": claim.quantity,
        "where": claim.where,
        "cause": finding.cause,
        "crosses_one": finding.crosses_one,
        "printed_latex": notation.expression(claim.formula) if claim.formula else "",
        "computed_latex": computed_latex,
    }
