"""A checked request for a fit, with its data in the model's time."""

from dataclasses import dataclass
from typing import Any

LEAST_SQUARES, POISSON, NEGATIVE_BINOMIAL = "least squares", "Poisson", "negative binomial"


@dataclass(frozen=True)
class Unknown:
    """A parameter or an initial value to estimate, and the bounds of the search."""

    name: str
    low: float
    high: float


@dataclass(frozen=True)
class Series:
    """One column of the observations without its gaps, and what it is compared with.

    kind        `level` is `expression` at each time. The others are totals from `since` to `times`,
                multiplied by `factor`: of the rate `expression` (`flow`), or of the new infections
                of (`infections`) or all arrivals in (`arrivals`) the `compartments`
    labels      each time as the user's file has it
    """

    name: str
    meaning: str
    kind: str
    times: list[float]
    values: list[float]
    labels: list[str]
    since: list[float] | None = None
    expression: str = "1"
    factor: str = "1"
    compartments: list[str] | None = None


@dataclass(frozen=True)
class Fit:
    """`scenario` gives the first guess, and every value that is not estimated.

    `time_note` says how the times of the file became the model's.
    """

    unknowns: list[Unknown]
    series: list[Series]
    method: str = LEAST_SQUARES
    scenario: str = "baseline"
    keep_population: bool = True
    starts: int = 10
    seed: int = 1
    time_note: str = ""

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Fit":
        parts = {
            "unknowns": [Unknown(**unknown) for unknown in data["unknowns"]],
            "series": [Series(**series) for series in data["series"]],
        }
        return cls(**{**data, **parts})
