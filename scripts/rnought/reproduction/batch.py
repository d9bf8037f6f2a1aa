"""R0 for many sets of values at once."""

from collections.abc import Mapping

import numpy as np

from rnought.model.scenario import Scenario
from rnought.reproduction.any_start import shared_batch, trial_starts
from rnought.reproduction.disease_free import at
from rnought.reproduction.faults import reason
from rnought.reproduction.linearisation import Fault
from rnought.reproduction.number import NextGeneration, Reproduction
from rnought.solvers.system import Array

# Matrix entries in one slice of the samples: few enough to stay in the processor's cache.
_ENTRIES_AT_ONCE = 2**18
_PERIODIC_TOLERANCE = 1e-5


def r0_batch(
    solver: NextGeneration, scenario: Scenario, changes: Mapping[str, Array]
) -> tuple[Array, dict[int, str]]:
    """R0 with each named value replaced by the entries of its array, and why any is NaN.

    Each result is that of `NextGeneration.solve`: a closed form is used only for the samples at
    which it is confirmed.
    """
    if unknown := changes.keys() - scenario.values.keys():
        raise KeyError(sorted(unknown))
    if not scenario.has_start:
        return shared_batch([r0_batch(solver, trial, changes) for trial in trial_starts(scenario)])
    count = len(next(iter(changes.values()))) if changes else 1
    r0, faults = np.full(count, np.nan), np.zeros(count, int)
    if solver.derivation.obstacle:
        return r0, dict.fromkeys(range(count), solver.derivation.obstacle)
    size = max(len(solver.model.infected), len(solver.disease_free.names))
    width = max(4 if size < 1000 else 1, _ENTRIES_AT_ONCE // size**2)
    seasons = _Seasons(solver, scenario) if solver.is_periodic else None
    if seasons and seasons.obstacle:
        return r0, dict.fromkeys(range(count), seasons.obstacle)
    for first in range(0, count, width):
        part = slice(first, first + width)
        changed = {name: np.asarray(column)[part] for name, column in changes.items()}
        values = solver.stack(scenario.values | changed, len(r0[part]))
        r0[part], faults[part] = seasons.solve(values) if seasons else _constant(solver, values)
    reasons = {fault.value: reason(fault) for fault in Fault if fault}
    return r0, {int(i): reasons[faults[i]] for i in np.flatnonzero(faults)}


def index_batch(
    solver: NextGeneration, own: Reproduction, parameter: str, values: Array, r0: Array
) -> Array:
    """The index of R0 by its formula, at stacked `values` whose R0 is known; NaN where in doubt.

    The formula serves where that of R0 does, there and in the scenario's `own` result. It does not
    know of the indices that `sensitivity` withholds, for tied strains or a constant population.
    """
    derivation = solver.derivation
    is_simple = own.laws and not len(own.laws.weights) and not derivation.strains[1:]
    has_formula = parameter in derivation.indices.keys() - set(derivation.import_parameters)
    if not (is_simple and has_formula and derivation.r0 and own.method == "closed_form"):
        return np.full(len(r0), np.nan)
    formulas = solver.disease_free.of_values([derivation.r0, derivation.indices[parameter]])
    number, index = at(formulas, values)
    # A tiny index may be nothing but rounding.
    return np.where((np.abs(number - r0) < 1e-9 * r0) & (np.abs(index) > 1e-12), index, np.nan)


def _constant(solver: NextGeneration, values: Array) -> tuple[Array, np.ndarray]:
    laws = solver.disease_free.laws(values)
    solved = solver.autonomous.solve(values, laws)
    r0, faults = solved.r0, solved.faults
    if values.shape[1] > 1:
        # A sample can conserve a total that the others do not, as when its births equal its deaths.
        for i in np.flatnonzero(np.isin(faults, (Fault.NO_STATE, Fault.UNSTABLE_STATE))):
            one = values[:, i : i + 1]
            if len((own := solver.disease_free.laws(one)).weights) != len(laws.weights):
                alone = solver.autonomous.solve(one, own)
                r0[i], faults[i] = alone.r0[0], alone.faults[0]
    return r0, faults


class _Seasons:
    """Each sample starts from the scenario's own disease-free state, on a grid that suits it."""

    def __init__(self, solver: NextGeneration, scenario: Scenario) -> None:
        self.solver, self.periodic = solver, solver.periodic
        values = solver.stack(scenario.values)[:, 0]
        self.obstacle = self.periodic.obstacle(values)
        if not self.obstacle:
            laws = solver.disease_free.laws(values[:, None], self.periodic.period(values))
            season = self.periodic.refined(values, laws, _PERIODIC_TOLERANCE)[0]
            self.points, self.near = season.grid.points // 2, None
            self.points = max(self.points, self.periodic.fewest_points(values))
            if not season.fault:
                self.near = season.y

    def solve(self, values: Array) -> tuple[Array, np.ndarray]:
        everyone = list(range(len(self.solver.model.infected)))
        laws = self.solver.disease_free.laws(values, self.periodic.period(values[:, 0]))
        r0, faults = np.full(values.shape[1], np.nan), np.zeros(values.shape[1], int)
        for i, sample in enumerate(values.T):
            season = self.periodic.season(sample, self.points, laws, self.near)
            faults[i] = season.fault
            if not season.fault:
                r0[i] = season.r0(everyone)
        return r0, faults
