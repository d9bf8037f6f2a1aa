"""One row of checks.csv."""

from typing import Literal, NamedTuple

Verdict = Literal["proved", "holds_numerically", "fails", "undecided"]


class Check(NamedTuple):
    """`proved` is for a symbolic proof alone. `scenario` is empty where values do not matter."""

    check: str
    verdict: Verdict
    detail: str
    scenario: str = ""


def by_numbers(check: str, holds: object, detail: str, scenario: str = "") -> Check:
    """The outcome of a numeric test."""
    return Check(check, "holds_numerically" if holds else "fails", detail, scenario)
