"""The derived formula for a quantity, to set beside a printed one."""

from rnought.audit.equations import Equations
from rnought.audit.sample import Sample
from rnought.inputs.claim import Quantity
from rnought.inputs.expression import ZERO, Expr, multiply, number, power
from rnought.symbolic.folding import fold

_LONGEST_SHOWN = 2000


def closed_form(equations: Equations, about: Quantity, sample: Sample) -> Expr | None:
    """The derived formula, where there is one that holds throughout the sample."""
    model, derivation = equations.model, equations.derivation
    cycle = derivation.cycle if about.kind == "R0_cycle" else 1
    formula: Expr | None = None
    if about.kind in ("disease_free", "bound"):
        formula = without_infection(equations, about.target)
        formula = None if formula.names.intersection(model.compartments) else formula
    elif about.kind == "endemic":
        return None
    elif about.parameter:
        formula = derivation.indices.get(about.parameter)
        formula = formula and multiply(number(cycle), formula)
    elif (r0 := derivation.r0) and cycle == 2 and r0.op == "sqrt":
        formula = r0.args[0]
    elif r0:
        formula = power(r0, number(cycle))
    if formula is None or formula.size > _LONGEST_SHOWN:
        return None
    formula = fold(formula, {key: number(value) for key, value in about.changes})
    return formula if sample.matches(equations.formula_at(formula, sample.names)) else None


def without_infection(equations: Equations, formula: Expr) -> Expr:
    """A formula at the disease-free state, as far as that has a closed form."""
    model, derivation = equations.model, equations.derivation
    empty = dict.fromkeys([*model.infected, *derivation.import_parameters], ZERO)
    return fold(model.expand(formula), empty | equations.counters | derivation.disease_free)
