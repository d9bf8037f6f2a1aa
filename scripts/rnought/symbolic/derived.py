"""What the derivation hands to the later stages. Reading it does not import sympy."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from rnought.inputs.expression import Expr
from rnought.inputs.parser import parse
from rnought.inputs.printer import to_text
from rnought.storage.files import read_json

Role = Literal["new_infection", "transition", "import", "inflow", "outflow"]


@dataclass(frozen=True)
class Term:
    """One signed term of an equation, in the model's own names.

    In the equation of an infected compartment a term is a `new_infection`, a `transition` or an
    `import`; elsewhere it is an `inflow` or an `outflow`. `partner` is the compartment that a gain
    comes from, or that a loss goes to; where a loss is shared, the first that takes a part of it.
    """

    compartment: str
    expression: Expr
    role: Role
    reason: str
    partner: str = ""

    @property
    def is_loss(self) -> bool:
        return self.expression.op == "neg"


@dataclass(frozen=True)
class Derivation:
    """The structure of a model, and the closed forms that were found and verified.

    Closed forms are in parameters and initial values such as `S(0)`, with the imports off. They
    hold where the disease-free state is the one given here.

    new_infections     the expanded rate of new infections of each infected compartment
    import_parameters  the parameters that are set to zero to switch the imports off
    counters           compartments that feed nothing back and never settle or only accumulate
    conserved          weights of the sums of compartments that never change, counters apart
    disease_free       the uninfected compartments that have a closed form
    r0                 None where there is no closed form
    cycle              generations in one transmission cycle: R0_cycle is R0^cycle; 1 if none
    strains            the infected compartments of each group that sustains infection on its own
    indices            the sensitivity index of R0 to each parameter that has a closed form
    obstacle           why R0 exists for no values at all; empty for a sound model
    """

    terms: tuple[Term, ...]
    new_infections: dict[str, Expr]
    import_parameters: tuple[str, ...] = ()
    counters: tuple[str, ...] = ()
    conserved: tuple[dict[str, float], ...] = ()
    disease_free: dict[str, Expr] = field(default_factory=dict)
    r0: Expr | None = None
    cycle: int = 1
    strains: tuple[tuple[str, ...], ...] = ()
    indices: dict[str, Expr] = field(default_factory=dict)
    obstacle: str = ""

    def to_json(self) -> dict[str, Any]:
        return {
            **vars(self),
            **{key: {k: to_text(e) for k, e in getattr(self, key).items()} for key in _MAPS},
            "terms": [{**vars(t), "expression": to_text(t.expression)} for t in self.terms],
            "r0": self.r0 and to_text(self.r0),
        }

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Derivation":
        fields = {key: tuple(v) if isinstance(v, list) else v for key, v in data.items()}
        fields |= {key: {k: _read(text) for k, text in data[key].items()} for key in _MAPS}
        fields["terms"] = tuple(
            Term(**{**term, "expression": _read(term["expression"])}) for term in data["terms"]
        )
        fields["r0"] = data["r0"] and _read(data["r0"])
        fields["strains"] = tuple(map(tuple, data["strains"]))
        return cls(**fields)


def read_derivation(path: Path) -> Derivation:
    return Derivation.from_json(read_json(path))


_MAPS = ("new_infections", "disease_free", "indices")


def _read(text: str) -> Expr:
    return parse(text, derived=True)
