"""The formula of each sensitivity index, as a logarithmic derivative.

The index of a product is the sum of the indices of its factors, so nothing is multiplied out.
"""

import sympy as sp

from rnought.symbolic.naming import Names

_MOST_TERMS_TO_COMBINE = 3


def sensitivity_index(cycle_number: sp.Expr, cycle: int, p: sp.Symbol, names: Names) -> sp.Expr:
    """(p / R0) dR0/dp, where R0 is cycle_number^(1/cycle)."""
    terms = []
    for factor in sp.Mul.make_args(cycle_number):
        base, exponent = factor.args if factor.is_Pow and factor.exp.is_Number else (factor, 1)
        slope = _total_derivative(base, p, names)
        if slope != 0:
            slope = sp.factor_terms(slope) if slope.is_Add else slope
            terms += [exponent * p * slope / base]
    index = sp.Add(*terms)
    parts = sp.Add.make_args(index)
    is_rational = all(power.exp.is_Integer for power in index.atoms(sp.Pow))
    if 1 < len(parts) <= _MOST_TERMS_TO_COMBINE and is_rational and sp.count_ops(index) < 25:
        # As in 1 - a/(a + mu) = mu/(a + mu).
        top, bottom = sp.fraction(sp.together(index))
        sums = [s for s in names.meanings if not s.is_Dummy]
        combined = names.reuse(sp.factor(sp.expand(names.spelled_out(top, keep=sums)))) / bottom
        index = min(combined, index, key=sp.count_ops)
    return index / cycle


def _total_derivative(formula: sp.Expr, p: sp.Symbol, names: Names) -> sp.Expr:
    """The chain rule through the placeholders."""
    symbols = formula.free_symbols
    total = formula.diff(p) if p in symbols else sp.S.Zero
    for symbol in symbols & names.meanings.keys():
        inner = _total_derivative(names.meanings[symbol], p, names)
        if inner != 0:
            total += formula.diff(symbol) * inner
    return total
