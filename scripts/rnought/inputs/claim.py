"""A result that a paper prints, as the audit needs it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rnought.inputs.expression import ZERO, Expr
from rnought.inputs.parser import parse
from rnought.inputs.printer import to_text
from rnought.storage.files import read_json

REPRODUCTION_NUMBERS = ("R0", "R0_cycle")


@dataclass(frozen=True)
class Quantity:
    """What a claim is about, with names spelled as in the model.

    kind       R0, R0_cycle, disease_free, endemic, trajectory, bound, bifurcation or trend
    target     what is read off a state: a compartment, or any expression such as I_h/N_h
    parameter  where given, the claim is about the sensitivity index to this parameter
    changes    values that replace the scenario's, as in `R0(a = 0.25)`
    series     for a trend, the column of observations.csv, as typed
    statistic  for a trend, R_squared, F, or the power of T whose coefficient is meant
    """

    kind: str
    target: Expr = ZERO
    parameter: str = ""
    time: float = 0.0
    changes: tuple[tuple[str, float], ...] = ()
    series: str = ""
    statistic: str = ""

    @property
    def is_reproduction_number(self) -> bool:
        return self.kind in REPRODUCTION_NUMBERS and not self.parameter


_NOTHING = Quantity("")


@dataclass(frozen=True)
class Figure:
    """A printed number. `unit` is the worth of its last digit, and 0 for arithmetic such as 1/2.

    `relation` is "<" or ">" where the paper gives only a side, as in `R0 < 1`.
    """

    value: float
    unit: float = 0.0
    relation: str = "="


@dataclass(frozen=True)
class Claim:
    """One row of claims.csv. The first five fields are its cells as typed.

    A claim that was understood has `about`, and one of `figure`, `formula` and `direction`.
    Any other has `obstacle`, the reason. `scenario` is empty where the row names none.
    """

    id: str
    scenario: str
    quantity: str
    printed: str
    where: str = ""
    about: Quantity = _NOTHING
    figure: Figure | None = None
    formula: Expr | None = None
    direction: str = ""
    obstacle: str = ""

    def to_json(self) -> dict[str, Any]:
        return {
            **vars(self),
            "about": {**vars(self.about), "target": to_text(self.about.target)},
            "figure": self.figure and vars(self.figure),
            "formula": self.formula and to_text(self.formula),
        }

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Claim":
        about = data["about"] | {
            "target": parse(data["about"]["target"], derived=True),
            "changes": tuple(map(tuple, data["about"]["changes"])),
        }
        parts = {
            "about": Quantity(**about),
            "figure": data["figure"] and Figure(**data["figure"]),
            "formula": data["formula"] and parse(data["formula"], derived=True),
        }
        return cls(**{**data, **parts})


def read_ingested_claims(path: Path) -> list[Claim]:
    return [Claim.from_json(data) for data in read_json(path)]
