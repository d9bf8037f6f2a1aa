"""Machine code for one step of a method, and for the size of its error."""

from collections.abc import Sequence
from functools import reduce
from operator import add

from rnought.algebra.calculus import sparse_jacobian
from rnought.model.expression import ZERO
from rnought.model.model import Model
from rnought.solvers.ensemble.expressions import write_function
from rnought.solvers.ensemble.lanes import Lanes, Memory, Offset, Routine, larger, smaller
from rnought.solvers.ensemble.methods import Method
from rnought.solvers.ensemble.problem import (
    SHARE_OF_STRAIN,
    SMALLEST,
    strain_numbers,
    time_derivatives,
)
from rnought.solvers.ensemble.sparse_lu import elimination
from rnought.solvers.ensemble.workspace import Workspace


class Stepper:
    """Goes from the state `y` to the state `ahead`, with the parameters `p`."""

    def __init__(self, routine: Routine, space: Workspace, model: Model, method: Method) -> None:
        self.routine, self.method = routine, method
        size = self.size = len(model.compartments)
        self.y, self.ahead, self.p = (space.lanes(n) for n in (size, size, len(model.parameters)))
        self._k = space.lanes(size * len(method.nodes))
        self._slopes = [self._k.at(size * stage) for stage in range(len(method.nodes))]
        strains = strain_numbers(model)
        self._strain, self._strain_count = space.table(strains), max(strains) + 1
        self._totals = space.lanes(self._strain_count)

        module, names = routine.function.module, (model.compartments, model.parameters)
        rates = list(model.rates.values())
        self._rates = write_function(module, rates, *names)
        if method.gamma:
            entries, drift = sparse_jacobian(rates, model.compartments), time_derivatives(rates)
            by_time = [drift.get(i, ZERO) for i in range(size)] if drift else []
            self._derivatives = write_function(module, [*entries.values(), *by_time], *names)
            self._jacobian = space.lanes(len(entries) + len(by_time))
            self._drift = self._jacobian.at(len(entries)) if drift else None
            self._lu = elimination(routine, space, size, list(entries))

    def step(self, t: Lanes, h: Lanes) -> None:
        method = self.method
        if method.gamma:
            self._derivatives(t, t, self.y, self.p, self._jacobian)
            per_h = 1 / h
            self._lu.factor(self._jacobian, per_h * (1 / method.gamma))
        for stage, k in enumerate(self._slopes):
            state = self.combine(method.stages[stage], self.ahead) if stage else self.y
            self._rates(t + method.nodes[stage] * h, t, state, self.p, k)
            with self.routine.loop(0, self.size) as i:
                if not method.gamma:
                    k[i] *= h
                elif stage:
                    k[i] += self._sum(method.couplings[stage], i) * per_h
                if method.gamma and self._drift and method.drifts[stage]:
                    k[i] += method.drifts[stage] * h * self._drift[i]
            if method.gamma:
                self._lu.solve(k)
        if method.weights != (*method.stages[-1], 0):
            self.combine(method.weights, self.ahead)

    def combine(self, weights: Sequence[float], out: Memory) -> Memory:
        with self.routine.loop(0, self.size) as i:
            out[i] = self.y[i] + self._sum(weights, i)
        return out

    def squared_error(self, floor: Lanes) -> Lanes:
        """The sum of the squared relative errors of the last step, or NaN."""
        self.total_strains(self.y, self.ahead)
        total = self.routine.variable(0.0)
        with self.routine.loop(0, self.size) as i:
            scale = larger(abs(self.y[i]), abs(self.ahead[i])) + self.floor_of(i, floor)
            error = self._sum(self.method.errors, i) / scale
            total[0] += error * error + 0 * scale  # an infinite state must not pass
        return total[0]

    def total_strains(self, *states: Memory) -> None:
        with self.routine.loop(1, self._strain_count) as strain:
            self._totals[strain] = 0.0
        self._totals[0] = float("inf")
        with self.routine.loop(0, self.size) as i:
            self._totals[self._strain(i)] += reduce(larger, (abs(x[i]) for x in states))

    def floor_of(self, i: Offset, floor: Lanes) -> Lanes:
        """The size below which compartment i is held to an absolute error and not a relative one.

        For infection it sinks with the strain's total, since a wave that follows a deep trough
        comes at the right time only if the depth is right.
        """
        return smaller(SHARE_OF_STRAIN * self._totals[self._strain(i)] + SMALLEST, floor)

    def _sum(self, weights: Sequence[float], i: Offset) -> Lanes:
        first = self._k.at(i)
        terms = (float(w) * first[self.size * j] for j, w in enumerate(weights) if w)
        return reduce(add, terms)
