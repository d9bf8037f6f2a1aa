"""What is computed for each draw of a scenario."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from rnought.errors import AnalysisError
from rnought.inputs.settings.sections import Simulation, Uncertainty
from rnought.model.scenario import Range, Scenario
from rnought.model.size import require_size
from rnought.model.totals import by_totals
from rnought.reproduction.number import NextGeneration
from rnought.simulation.horizon import time_grid
from rnought.solvers.ensemble.engine import Ensemble, Solutions
from rnought.solvers.integration import thinned
from rnought.solvers.system import Array
from rnought.uncertainty.design import Design, make_design
from rnought.uncertainty.factors import choose_factors

MEASURES = ("peak", "peak_time", "final")
_MOST_TIMES = 201
# The Sobol design needs only peaks and final values, and each output time costs the solver a step.
_SOBOL_TIMES = 11
_RTOL = 1e-7
# Whole trajectories are kept for the first draws alone, so that memory has a bound.
_MOST_CURVES, _MOST_CURVE_VALUES = 10_000, 20_000_000
_MOST_NUMBERS = 100_000_000
# A periodic R0 takes about as long as solving so many compartments.
_PERIODIC_WORK = 400


@dataclass(frozen=True)
class Experiment:
    """`followed` are the variables with a peak and a final value among the targets.

    `chosen` is whether the user named the targets.
    """

    solver: NextGeneration
    scenario: Scenario
    design: Design
    has_r0: bool
    followed: tuple[str, ...]
    chosen: bool
    times: Array
    ensemble: Ensemble

    @cached_property
    def targets(self) -> list[str]:
        of_variables = [f"{measure}({key})" for key in self.followed for measure in MEASURES]
        return (["R0"] if self.has_r0 else []) + of_variables

    def with_base(self, base: int) -> "Experiment":
        return replace(self, design=replace(self.design, base=base))

    @property
    def curve_size(self) -> int:
        return len(self.ensemble.variables) * len(self.times)

    @property
    def curves(self) -> int:
        """The number of draws whose whole trajectory is kept."""
        if not self.followed:
            return 0
        return min(self.design.samples, _MOST_CURVES, _MOST_CURVE_VALUES // self.curve_size)

    def scenario_of(self, draw: int) -> Scenario:
        values = self.design.values(range(draw, draw + 1))
        return self.scenario.changed({key: float(row[0]) for key, row in values.items()})

    def solve(
        self, changes: Mapping[str, Array], count: int, threads: int = 1, whole: bool = True
    ) -> Solutions:
        """Unless the `whole` trajectory is wanted, it has only a few of the times."""
        times = self.times if whole else thinned(self.times, _SOBOL_TIMES)
        x, p = self._stacked(changes, count)
        return self.ensemble.run(x, p, times, _RTOL, threads, self._is_stiff)

    @cached_property
    def _is_stiff(self) -> bool:
        """At the scenario's own values, so that no draw depends on those it is solved with."""
        return self.ensemble.is_stiff(*self._stacked({}, 1), self.times, _RTOL)

    def _stacked(self, changes: Mapping[str, Array], count: int) -> tuple[Array, Array]:
        values = self.solver.disease_free.stack(self.scenario.values | dict(changes), count)
        p, x = np.split(values, [len(self.solver.model.parameters)])
        return x, p


def make_experiment(
    solver: NextGeneration,
    scenario: Scenario,
    ranges: Mapping[str, Range],
    settings: Uncertainty,
    simulation: Simulation,
) -> Experiment:
    require_size(solver.model, "uncertainty")
    model, totals = solver.model, by_totals(solver.model)
    asked = dict.fromkeys(settings.targets or ["R0", *totals.infected, *totals.outputs])
    asked = asked if scenario.has_start else {"R0": None}
    followed = tuple(key for key in asked if key in model.equations or key in model.observables)
    has_r0 = "R0" in asked
    work = len(model.compartments) + _PERIODIC_WORK * (has_r0 and solver.is_periodic)
    design = make_design(choose_factors(model, scenario, ranges), settings, work)
    times = np.empty(0)
    if followed:
        times = thinned(time_grid(solver.system, scenario, simulation), _MOST_TIMES)
    ensemble = Ensemble(solver.system, followed)
    experiment = Experiment(
        solver, scenario, design, has_r0, followed, bool(settings.targets), times, ensemble
    )
    design = replace(design, base=design.largest_base)
    numbers = design.draws * len(experiment.targets)
    numbers += (design.samples + 2 * design.base) * len(design.factors)
    if numbers > _MOST_NUMBERS:
        raise AnalysisError(
            f"analysis.yaml, uncertainty: {design.draws:,} draws of {len(design.factors)} "
            f"parameters and {len(experiment.targets)} targets make {numbers:,} numbers, and the "
            f"limit is {_MOST_NUMBERS:,}. Lower samples, sobol_samples or sobol_budget, or name "
            "fewer targets."
        )
    return experiment
