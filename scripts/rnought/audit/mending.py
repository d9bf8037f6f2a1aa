"""The small change that makes a wrong formula right. Each is verified at all the sampled values."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from rnought.audit import slips
from rnought.audit.closed_forms import without_infection
from rnought.audit.paper import Paper
from rnought.audit.sample import Sample, population_sizes
from rnought.inputs.claim import Claim
from rnought.inputs.expression import ONE, ZERO, Expr, name, negate, number, power, subtract
from rnought.inputs.findings import listing
from rnought.inputs.printer import to_text
from rnought.numeric.system import Array
from rnought.symbolic.folding import fold

Explanation = tuple[str, str]
_Rebuild = Callable[[Expr], Expr]

_LARGEST_EDITED = 400
_LONGEST_QUOTED = 12
_BLANK = "blank name"


@dataclass(frozen=True)
class Mending:
    """`derived` is the right formula, where it has a closed form."""

    paper: Paper
    claim: Claim
    sample: Sample
    derived: Expr | None

    def explanation(self) -> Explanation | None:
        """The cause and a sentence, where any is found."""
        values = self._at(self._printed)
        if found := self._empty(values) or self._rescaled(values):
            return found
        whole, edit = self._by_algebra() or self._by_one_name(values), self._by_one_edit()
        if own := self._from_own_formula(values):
            return own[0], f"{own[1]}. {whole[1]}" if whole else own[1]
        if whole and edit:
            return whole[0], f"{whole[1]}. {edit[1]}"
        return whole or edit

    @property
    def _printed(self) -> Expr:
        assert self.claim.formula
        return self.claim.formula

    def _at(self, formula: Expr) -> Array:
        values = self.paper.equations.formula_at(formula, self.sample.names)
        return np.broadcast_to(values, self.sample.truth.shape)

    def _empty(self, values: Array) -> Explanation | None:
        """A formula that is zero throughout has no factor to mend it."""
        about, equations = self.claim.about, self.paper.equations
        if values.any() or about.kind == "endemic":
            return None
        if vanishing := [k for k in sorted(self._printed.names) if not self._at(name(k)).any()]:
            return "symbol", (
                f"The printed formula has {listing(vanishing)} in it, which is 0 without "
                "infection, and so it is 0 itself"
            )
        gains = [
            to_text(term.expression)
            for term in equations.derivation.terms
            if name(term.compartment) is about.target and (self._at(term.expression) > 0).any()
        ]
        if about.kind == "disease_free" and gains:
            return "term", (
                f"The printed state leaves out {about.target.name}, which gains {listing(gains)} "
                "even without infection"
            )
        return None

    def _rescaled(self, values: Array) -> Explanation | None:
        sample, is_index = self.sample, bool(self.claim.about.parameter)
        if sample.matches(-values):
            return "sign", "The printed formula has the wrong sign"
        for exponent, phrase in slips.powers(self.paper, self.claim):
            truth = sample.truth * exponent if is_index else sample.truth**exponent
            if sample.matches(values, truth):
                of = "the index of" if is_index else "that of"
                return "square", f"The printed formula is {of} {phrase}"
        cycle = self.paper.equations.derivation.cycle
        as_cycle = fold(self._printed, {"R0": power(name("R0"), number(cycle))})
        if "R0" not in self.paper.equations.model.parameters and sample.matches(self._at(as_cycle)):
            return "square", "It is right if its R0 is the host-to-host number, R0_cycle"
        for size in (*10.0 ** np.arange(1, 10), *slips.YEARS):
            for factor in (size, 1 / size):
                if sample.matches(values / factor):
                    text = f"The printed formula is {slips.times_too(factor)}"
                    if size in slips.YEARS:
                        return "day_year", f"{text}, {slips.DAY_YEAR}"
                    return "power_of_ten", text
        return None

    def _from_own_formula(self, values: Array) -> Explanation | None:
        for phrase, formula in self.paper.own_formulas(self.claim):
            # A formula that is printed twice does not account for itself.
            if self.claim.about.parameter and self.sample.matches(values, self._at(formula)):
                return "own_formula", f"It follows from {phrase}, and not from the equations"
        return None

    def _by_algebra(self) -> Explanation | None:
        if self.derived is None:
            return None
        from rnought.audit.factors import Comparison  # only these claims need sympy

        equations, truth = self.paper.equations, self.sample.truth
        scenario = self.paper.scenario(self.claim)
        fixed = {key: number(value) for key, value in self.claim.about.changes}
        printed = fold(without_infection(equations, self._printed), fixed)
        sizes = [*population_sizes(equations, scenario), *self.sample.held]
        held = {
            k: v for k, v in scenario.values.items() if k in sizes or k not in scenario.parameters
        }
        comparison, values = (
            Comparison(equations.model, printed, self.derived, held),
            self._at(printed),
        )

        found = []
        others = [] if self.claim.about.parameter else slips.powers(self.paper, self.claim)
        for exponent, phrase in [(1.0, ""), *others]:
            if size := comparison.factor(exponent):
                for factor in (size, negate(size)):
                    if self.sample.matches(values * self._at(factor), truth**exponent):
                        text = f"The printed formula lacks the factor {to_text(factor)}"
                        text += f", and with it would give {phrase}" if phrase else ""
                        found.append((factor.size, "factor", text))
        if (term := comparison.term()) and self.sample.matches(values + self._at(term)):
            found.append((term.size, "term", f"The printed formula lacks the term {to_text(term)}"))
        return min(found, key=lambda each: each[0])[1:] if found else None

    def _by_one_name(self, values: Array) -> Explanation | None:
        """With no closed form to divide by, the factors that can be listed."""
        with np.errstate(all="ignore"):
            ratios = self.sample.truth / values
            constants = [number(float(f"{r:.7g}")) for r in ratios[np.isfinite(ratios)][:1]]
            names = [name(key) for key in self._names]
            for factor in (*constants, *names, *(subtract(ONE, key) for key in names)):
                if self.sample.matches(values * self._at(factor)):
                    return "factor", f"The printed formula lacks the factor {to_text(factor)}"
                if self.sample.matches(values / self._at(factor)):
                    return "factor", f"The printed formula has a factor {to_text(factor)} too many"
        return None

    def _by_one_edit(self) -> Explanation | None:
        """One symbol for another, one sign, or one term of a sum."""
        if self._printed.size > _LARGEST_EDITED:
            return None
        keys = self._names
        every = np.array([self._at(name(key)) for key in keys])
        names = {**self.sample.names, _BLANK: every}

        def fitting(formula: Expr) -> list[str]:
            values = self.paper.equations.formula_at(formula, names)
            return [keys[i] for i in np.flatnonzero(self.sample.matches(values))]

        for node, parent, rebuilt in _places(self._printed):
            where = f" in {to_text(parent)}" if parent and parent.size <= _LONGEST_QUOTED else ""
            if node.op == "name" and (found := fitting(rebuilt(name(_BLANK)))):
                return "symbol", f"It is right with {found[0]} in place of {node.name}{where}"
            if parent and parent.op == "+":
                term = to_text(node.args[0] if node.op == "neg" else node)
                if self.sample.matches(self._at(rebuilt(negate(node)))):
                    return "sign", f"It is right with the other sign before {term}{where}"
                if self.sample.matches(self._at(rebuilt(ZERO))):
                    return "term", f"It is right without the term {term}{where}"
                continue
            is_short_sum = node.op in ("+", "name") and node.size <= _LONGEST_QUOTED
            if is_short_sum and (found := fitting(rebuilt(Expr("+", (node, name(_BLANK)))))):
                whole = f"{to_text(node)} + {found[0]}"
                return "term", f"It is right with {whole} in place of {to_text(node)}"
        return None

    @property
    def _names(self) -> list[str]:
        """A formula for a compartment that names the compartment itself would be no repair."""
        model, about = self.paper.equations.model, self.claim.about
        keys = [*model.parameters, *model.populations, *model.compartments]
        return [key for key in keys if name(key) is not about.target and self._at(name(key)).any()]


def _places(
    formula: Expr, parent: Expr | None = None
) -> Iterator[tuple[Expr, Expr | None, _Rebuild]]:
    """Each part of a formula, its parent, and a function that puts something else in its place."""
    yield formula, parent, lambda new: new
    for i, arg in enumerate(formula.args):
        for node, above, rebuilt in _places(arg, formula):

            def in_place(new: Expr, i: int = i, rebuilt: _Rebuild = rebuilt) -> Expr:
                return Expr(formula.op, (*formula.args[:i], rebuilt(new), *formula.args[i + 1 :]))

            yield node, above, in_place
