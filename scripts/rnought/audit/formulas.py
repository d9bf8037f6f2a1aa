"""The verdict on a printed formula."""

import math

import numpy as np

from rnought.audit.closed_forms import closed_form
from rnought.audit.digits import RELATIVE_TOLERANCE
from rnought.audit.equations import Equations, Reading
from rnought.audit.finding import UNEXPLAINED, Finding, apart, crossing, sentences, shown
from rnought.audit.mending import Mending
from rnought.audit.paper import Paper
from rnought.audit.sample import Sample, draw_sample
from rnought.errors import AnalysisError
from rnought.inputs.claim import Claim, Quantity
from rnought.inputs.expression import Expr
from rnought.inputs.findings import listing
from rnought.inputs.values import Scenario


def judge_formula(paper: Paper, claim: Claim) -> Finding:
    equations, printed = paper.equations, claim.formula
    assert printed
    scenarios = paper.scenarios_for(claim)
    try:
        sample = draw_sample(equations, claim.about, scenarios[: 1 if claim.scenario else None])
    except AnalysisError as error:
        return Finding("not_checkable", explanation=sentences(str(error)))
    if unknown := _without_value(equations, printed, sample):
        return Finding("not_checkable", explanation=f"It uses {unknown}, which has no value there.")

    pairs = {}
    for scenario in scenarios[: 1 if claim.scenario else None]:
        try:
            pairs[scenario.name] = _nearest(equations, printed, claim.about, scenario)
        except AnalysisError:
            continue
    first = next((reading for _, reading in pairs.values()), None)
    derived = closed_form(equations, claim.about, sample)
    computed = derived or (first.value if first else None)
    held = f"Compared with {listing(sample.held)} kept as in the table" if sample.held else ""
    remark = sentences(first.remark if first else "", held)
    if sample.matches(equations.formula_at(printed, sample.names)):
        return Finding("agrees", computed, remark)

    cause, text = Mending(paper, claim, sample, derived).explanation() or ("", UNEXPLAINED)
    numbers, warning = _in_numbers(claim.about, pairs)
    explanation = sentences(text, numbers, warning, remark)
    return Finding("differs", computed, explanation, cause, bool(warning))


def _without_value(equations: Equations, printed: Expr, sample: Sample) -> str:
    names = sorted(equations.model.expand(printed).names)
    return next((key for key in names if np.isnan(sample.names[key]).all()), "")


def _nearest(
    equations: Equations, printed: Expr, about: Quantity, scenario: Scenario
) -> tuple[float, Reading]:
    readings = equations.readings(about, scenario)
    pairs = [(float(equations.formula_at(printed, r.names)), r) for r in readings]
    return min(pairs, key=lambda pair: abs(pair[0] - pair[1].value))


def _in_numbers(about: Quantity, pairs: dict[str, tuple[float, Reading]]) -> tuple[str, str]:
    """What the difference comes to at the paper's values, and any warning that it crosses 1."""
    unequal = {
        key: (value, reading.value)
        for key, (value, reading) in pairs.items()
        if not math.isclose(value, reading.value, rel_tol=RELATIVE_TOLERANCE, abs_tol=1e-300)
    }
    if not unequal:
        same = f"The two are equal in the scenario {listing(pairs)}, but not at other values"
        return same if pairs else "", ""
    warnings = {
        key: crossing(*pair) if about.is_reproduction_number and pair[0] > 0 else ""
        for key, pair in unequal.items()
    }
    key = max(unequal, key=lambda key: bool(warnings[key]))
    printed, computed = apart(*unequal[key])
    if not math.isfinite(unequal[key][0]):
        printed, computed = "no number", shown(unequal[key][1])
    text = (
        f"In the scenario {key} the printed formula gives {printed}, and the equations {computed}"
    )
    return text, warnings[key]
