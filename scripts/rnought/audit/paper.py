"""A paper as the audit sees it: its equations, its values and its own formulas."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from rnought.audit.equations import Equations
from rnought.inputs.claim import REPRODUCTION_NUMBERS, Claim, Quantity
from rnought.inputs.expression import Expr, divide, multiply, name, number, power, substitute
from rnought.inputs.values import Scenario
from rnought.symbolic.calculus import differentiate


@dataclass(frozen=True)
class Paper:
    equations: Equations
    scenarios: dict[str, Scenario]
    claims: tuple[Claim, ...]

    def scenario(self, claim: Claim) -> Scenario:
        """The values that a claim is about: the first scenario's, where it names none."""
        named = self.scenarios[claim.scenario or next(iter(self.scenarios))]
        return named.changed(dict(claim.about.changes))

    def scenarios_for(self, claim: Claim) -> list[Scenario]:
        """All scenarios with the claim's changes, its own first."""
        own = self.scenario(claim)
        others = (s for s in self.scenarios.values() if s.name != own.name)
        return [own, *(other.changed(dict(claim.about.changes)) for other in others)]

    def own_formulas(self, claim: Claim) -> Iterator[tuple[str, Expr]]:
        """What the paper's other formulas make of a claim's quantity, each with a phrase for it."""
        about = replace(claim.about, changes=())
        others = [c for c in self.claims if c.formula and c is not claim and not c.obstacle]
        for other in others:
            if other.formula and replace(other.about, changes=()) == about:
                yield f"the paper's own formula ({other.id})", other.formula
        for other in others:
            if formula := self._from_reproduction_number(about, other):
                yield f"the paper's own formula for {other.about.kind} ({other.id})", formula

    def _from_reproduction_number(self, about: Quantity, other: Claim) -> Expr | None:
        if about.kind not in REPRODUCTION_NUMBERS or not other.about.is_reproduction_number:
            return None
        assert other.formula
        model, derivation = self.equations.model, self.equations.derivation
        formula = model.expand(other.formula)
        if about.kind != other.about.kind:
            exponent = derivation.cycle if about.kind == "R0_cycle" else 1 / derivation.cycle
            formula = power(formula, number(exponent))
        elif not about.parameter:
            return None
        if not about.parameter:
            return formula
        formula = substitute(formula, derivation.disease_free)
        slope = differentiate(formula, about.parameter)
        return divide(multiply(name(about.parameter), slope), formula)
