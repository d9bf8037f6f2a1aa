"""The verdict on a printed trend of the observations."""

import re
from collections.abc import Mapping

from rnought.audit.finding import UNEXPLAINED, Finding, sentences
from rnought.audit.numbers import judge_number, plain_slip
from rnought.errors import did_you_mean
from rnought.inputs.claim import Claim

# For each series, its R_squared, its F, and its coefficients under their powers.
Trends = Mapping[str, Mapping[str, float]]


def judge_trend(claim: Claim, trends: Trends) -> Finding:
    about, figure = claim.about, claim.figure
    assert figure
    alike = [key for key in trends if _bare(key) == _bare(about.series)]
    if about.series not in trends and len(alike) != 1:
        hint = did_you_mean(about.series, trends) or "."
        return Finding(
            "not_checkable", None, f'observations.csv has no series "{about.series}"{hint}'
        )
    value = trends[about.series if about.series in trends else alike[0]].get(about.statistic)
    if value is None:
        reason = "The fitted trend has no such number; trends.csv gives its degree and any reason."
        return Finding("not_checkable", None, reason)
    if finding := judge_number(figure, value):
        return finding
    cause, text = plain_slip(figure, value) or ("", UNEXPLAINED)
    return Finding("differs", value, sentences(text), cause)


def _bare(series: str) -> str:
    """Without a unit in brackets, as in `Cases (thousands)`."""
    return re.sub(r"[(\[].*", "", series).strip().casefold()
