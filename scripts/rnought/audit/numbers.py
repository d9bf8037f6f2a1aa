"""The verdicts on printed numbers."""

import time
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from rnought.audit import chance, digits, slips
from rnought.audit.chance import Fit
from rnought.audit.endemic import NoEndemicState
from rnought.audit.finding import UNEXPLAINED, Finding, crossing, either, sentences, shown
from rnought.audit.paper import Paper
from rnought.audit.slips import Slip
from rnought.errors import AnalysisError
from rnought.inputs.claim import Claim, Figure
from rnought.symbolic.time_limit import within

# Processor time for all the searches through the parameters of one model.
SEARCH_SECONDS = 30.0
# A result that is proportional to a parameter cannot show which of the two was scaled.
_IN_RESULT_OR_PARAMETER = ("power_of_ten", "day_year")


@dataclass
class _Difference:
    """`values` has more than one entry for several endemic states, the nearest first."""

    claim: Claim
    figure: Figure
    values: list[float]
    remark: str
    fits: list[Fit] = field(default_factory=list)
    cut_short: bool = False

    @property
    def computed(self) -> float | None:
        return self.values[0] if self.values else None


def judge_numbers(paper: Paper, claims: list[Claim]) -> dict[str, Finding]:
    """All at once, since a slip that accounts for several numbers is the more certain."""
    findings: dict[str, Finding] = {}
    groups: dict[object, list[_Difference]] = defaultdict(list)
    deadline = SEARCH_SECONDS + time.process_time()
    for claim in claims:
        outcome = _compare(paper, claim)
        if isinstance(outcome, Finding):
            findings[claim.id] = outcome
        elif plain := _plain_cause(paper, outcome):
            findings[claim.id] = _differs(outcome, *plain)
        else:
            groups[paper.scenario(claim).name, claim.about.changes].append(outcome)
    # The quick ones first, so that a slow search takes no time from them.
    waiting = [difference for group in groups.values() for difference in group]
    for each in sorted(waiting, key=lambda d: d.claim.about.kind in ("endemic", "trajectory")):
        each.fits = chance.fits(each.figure, each.computed, _ranks(paper, each, deadline))
    for group in groups.values():
        chances = _joint_chances(group)
        for each in group:
            findings[each.claim.id] = _differs(each, *_explanation(paper, each, chances))
    return findings


def judge_number(figure: Figure, value: float, remark: str = "") -> Finding | None:
    """The finding where a number agrees, with any caveat."""
    if digits.agrees(figure, value):
        coarse = figure.relation == "=" and abs(value - figure.value) > 0.05 * abs(value)
        caveat = f"To more digits than are printed it is {shown(value)}" * coarse
    elif digits.agrees_but_for_zeros(figure, value):
        caveat = f"It is {shown(value)} rounded, if the last zeros only hold the place"
    else:
        return None
    return Finding("agrees", value, sentences(caveat, remark))


def _compare(paper: Paper, claim: Claim) -> Finding | _Difference:
    figure = claim.figure
    assert figure
    try:
        readings = paper.equations.readings(claim.about, paper.scenario(claim))
    except NoEndemicState as error:
        return _Difference(claim, figure, [], str(error))
    except AnalysisError as error:
        return Finding("not_checkable", explanation=sentences(str(error)))
    for reading in readings:
        if finding := judge_number(figure, reading.value, reading.remark):
            return finding
    readings.sort(key=lambda reading: abs(reading.value - figure.value))
    return _Difference(claim, figure, [r.value for r in readings], readings[0].remark)


def plain_slip(figure: Figure, computed: float) -> tuple[str, str] | None:
    if figure.relation != "=":
        return "", f"It is {shown(computed)}"
    if digits.is_truncation(figure, computed):
        return "rounding", "The printed digits are right, but were cut off and not rounded"
    if digits.is_rounded_twice(figure, computed):
        return "rounding", "Only the last digit is off, as when a rounded number is rounded again"
    if figure.value and digits.agrees(figure, -computed):
        return "sign", "The printed value has the right size and the wrong sign"
    return None


def _plain_cause(paper: Paper, difference: _Difference) -> tuple[str, str] | None:
    """Causes that are likely from the outset and have one candidate each, so need no guard."""
    figure, computed = difference.figure, difference.computed
    if computed is None:
        return None if figure.relation == "=" else ("", "")
    for slip in slips.own_formula_slips(paper, difference.claim):
        if digits.agrees(Figure(computed), slip.value):
            continue
        cut = digits.is_truncation(figure, slip.value) and not digits.agrees(figure, slip.value)
        if cut or digits.agrees(figure, slip.value):
            manner = ", with the digits cut off" * cut
            return slip.cause, f"The printed value {slip.text}{manner}, and not from the equations"
    return plain_slip(figure, computed)


def _ranks(paper: Paper, difference: _Difference, deadline: float) -> Iterator[list[Slip]]:
    direct = list(slips.direct_slips(paper, difference.claim, difference.values))
    yield from direct
    for fit in chance.fits(difference.figure, difference.computed, direct):
        if fit.slip.cause not in _IN_RESULT_OR_PARAMETER and chance.convincing(
            fit.slip, fit.chance
        ):
            return
    search = slips.searched_slips(paper, difference.claim)
    while (left := deadline - time.process_time()) > 0:
        rank = within(left, lambda: next(search, False))
        if rank is False:
            return
        if isinstance(rank, list):
            yield rank
    difference.cut_short = True


def _joint_chances(group: list[_Difference]) -> dict[object, float]:
    """A number that is printed twice is no more evidence than once."""
    by_slip: dict[object, dict[float, float]] = defaultdict(dict)
    for difference in group:
        for fit in difference.fits:
            by_slip[fit.slip.key][abs(difference.figure.value)] = fit.chance
    wrong = len({abs(difference.figure.value) for difference in group})
    return {key: chance.joint_chance(list(each.values()), wrong) for key, each in by_slip.items()}


def _explanation(
    paper: Paper, difference: _Difference, chances: dict[object, float]
) -> tuple[str, str]:
    accepted = [f for f in difference.fits if chance.convincing(f.slip, chances[f.slip.key])]
    if not accepted:
        return "", _nothing_found(paper, difference)
    first = min(accepted, key=lambda fit: not fit.exact)
    # Parameters that enter alike cannot be told apart, unless other numbers speak for one of them.
    in_parameters = [fit.slip for fit in accepted if fit.slip.parameter]
    best = min((chances[slip.key] for slip in in_parameters), default=0.0)
    rivals = {s.parameter: s for s in in_parameters[::-1] if chances[s.key] <= 100 * best}
    scenario = paper.scenario(difference.claim)
    values = [slips.changed_value(slip, scenario) for slip in rivals.values()][::-1]
    if first.slip.parameter:
        slip = list(rivals.values())[-1]
        reason = f", {slips.DAY_YEAR}" if slip.cause == "day_year" else ""
        text = f"is {slips.times_too(slip.factor)}{reason}"
        others = f"It follows equally from {either(values[1:])}" if values[1:] else ""
        return slip.cause, sentences(
            f"The printed value follows from {values[0]}, which {text}", others
        )
    text = f"The printed value {first.slip.text}"
    if not first.exact:
        gap = abs(first.slip.value / difference.figure.value - 1)
        text += f", apart from a further {100 * gap:.1g}% in its last digits"
    if values and first.slip.cause in _IN_RESULT_OR_PARAMETER:
        text += f". It would also follow from {either(values)}"
    return first.slip.cause, text


def _nothing_found(paper: Paper, difference: _Difference) -> str:
    printed, computed = difference.figure.value, difference.computed
    parts = [UNEXPLAINED]
    if difference.cut_short:
        parts = ["No explanation was found, though the search of the parameters ran out of time"]
    elif difference.fits:
        parts = ["No explanation was found that so few digits could confirm"]
    if computed and printed:
        ratio = printed / computed
        if abs(ratio - 1) < 0.1:
            parts.append(f"The two values differ by {shown(100 * abs(ratio - 1), 2)}%")
    for slip in slips.own_formula_slips(paper, difference.claim)[:1]:
        if computed is not None and not digits.agrees(Figure(computed), slip.value):
            parts.append(f"Nor does it follow from {slip.detail}, which gives {shown(slip.value)}")
    return sentences(*parts)


def _differs(difference: _Difference, cause: str, text: str) -> Finding:
    figure, computed, warning = difference.figure, difference.computed, ""
    if difference.claim.about.is_reproduction_number and computed is not None:
        side = {"<": -1e-12, "=": 0.0, ">": 1e-12}[figure.relation]
        warning = crossing(figure.value + side, computed)
    parts = (text, difference.remark) if computed is not None else (difference.remark, text)
    return Finding("differs", computed, sentences(*parts, warning), cause, bool(warning))
