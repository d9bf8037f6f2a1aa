"""What the equations give for a quantity, at any values. The other stages' code does the work."""

from collections.abc import Callable, Collection, Hashable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from rnought.audit.endemic import EndemicState, endemic_states, followed
from rnought.errors import AnalysisError
from rnought.inputs.claim import REPRODUCTION_NUMBERS, Quantity
from rnought.inputs.expression import Expr
from rnought.inputs.values import Scenario
from rnought.numeric.dynamics import steady
from rnought.numeric.r0_batch import r0_batch
from rnought.numeric.reproduction import NextGeneration, Reproduction
from rnought.numeric.sensitivity import sensitivity
from rnought.numeric.system import Array, Field
from rnought.symbolic.codegen import evaluate
from rnought.symbolic.time_limit import within

T = TypeVar("T")

_RUN_SECONDS = 20.0


@dataclass(frozen=True)
class Reading:
    """`names` has all that a formula may use: parameters, initial values, the state, and R0."""

    value: float
    names: dict[str, float]
    remark: str = ""


class Equations:
    """`times` are those of all claims on trajectories, so that one run serves them all."""

    def __init__(self, solver: NextGeneration, times: Collection[float] = ()) -> None:
        self.solver, self.model, self.derivation = solver, solver.model, solver.derivation
        # A counter, such as the R of an SIR model, is empty while everybody is susceptible.
        start = self.derivation.susceptible_start(self.model.uninfected)
        self.counters = {c: start[c] for c in self.derivation.counters if c in start}
        self._times = frozenset(times)
        self._fields: dict[Expr, Field] = {}
        self._known: dict[tuple[Any, ...], Any] = {}

    def readings(
        self, about: Quantity, scenario: Scenario, near: Scenario | None = None
    ) -> list[Reading]:
        """One reading, or one for each endemic state. Raises AnalysisError where there is none.

        `about.changes` are not applied here, but by the caller. Where `near` has endemic states,
        only those that continue them are looked for.
        """
        if about.kind in REPRODUCTION_NUMBERS:
            found = [self._reproduction_number(about, scenario)]
        elif about.kind == "endemic":
            found = self._endemic(about, scenario, near)
        elif about.kind == "trajectory":
            found = [self._at(about, scenario.values, self._state_at(about.time, scenario))]
        else:
            found = [self._disease_free(about, scenario)]
        if not (found := [reading for reading in found if np.isfinite(reading.value)]):
            counters = self.model.expand(about.target).names.intersection(self.derivation.counters)
            if counters and about.kind != "trajectory":
                raise AnalysisError(f"{min(counters)} is a counter, with no equilibrium value")
            what = "There is no such index" if about.parameter else "It divides by zero"
            raise AnalysisError(f"{what} at that state")
        return found

    def values(
        self, about: Quantity, scenario: Scenario, near: Scenario | None = None
    ) -> list[float]:
        """The same numbers; none where the quantity does not exist."""
        try:
            return [reading.value for reading in self.readings(about, scenario, near)]
        except AnalysisError:
            return []

    def scaled(
        self, about: Quantity, scenario: Scenario, changes: list[tuple[str, float]]
    ) -> list[list[float]]:
        """The numbers with each of these values, in turn, multiplied by its factor."""
        values = scenario.values
        if not (about.is_reproduction_number and changes):
            others = (scenario.changed({name: values[name] * factor}) for name, factor in changes)
            return [self.values(about, other, near=scenario) for other in others]
        columns = {name: np.full(len(changes), values[name]) for name, _ in changes}
        for i, (name, factor) in enumerate(changes):
            columns[name][i] *= factor
        r0 = self._once(tuple(changes), scenario, lambda: r0_batch(self.solver, scenario, columns))[
            0
        ]
        power = self.derivation.cycle if about.kind == "R0_cycle" else 1
        return [[value] if np.isfinite(value) else [] for value in (r0**power).tolist()]

    def reproduction(self, scenario: Scenario) -> Reproduction:
        return self._once("R0", scenario, lambda: self.solver.solve(scenario))

    def formula_at(self, formula: Expr, names: dict[str, Any]) -> Any:
        return evaluate(self.model.expand(formula), names)

    def _reproduction_number(self, about: Quantity, scenario: Scenario) -> Reading:
        result = self.reproduction(scenario)
        if result.status == "undefined":
            raise AnalysisError(result.note)
        power = result.cycle if about.kind == "R0_cycle" else 1
        value = result.value**power
        if about.parameter:
            rows = self._once("indices", scenario, lambda: sensitivity(self.solver, result)[0])
            row = rows[self.model.parameters.index(about.parameter)]
            if np.isnan(row.index):
                raise AnalysisError(f"There is no such index. {row.note}")
            value = power * row.index
        return Reading(value, self._names_without_infection(result), self._conditions(scenario))

    def _disease_free(self, about: Quantity, scenario: Scenario) -> Reading:
        result = self.reproduction(scenario)
        if np.isnan(result.disease_free).all():
            raise AnalysisError(f"No disease-free state was found. {result.note}")
        names = self._names_without_infection(result)
        remark = self._conditions(scenario)
        if result.season and self.solver.periodic.seasonal_state:
            remark = "The disease-free state is periodic; this is its value at t = 0"
        return Reading(float(self.formula_at(about.target, names)), names, remark)

    def _names_without_infection(self, result: Reproduction) -> dict[str, float]:
        names = {"R0": result.value}
        names |= zip(self.solver.disease_free.value_names, result.values.tolist(), strict=True)
        names |= zip(self.model.compartments, result.disease_free.tolist(), strict=True)
        start = {c: float(evaluate(value, names)) for c, value in self.counters.items()}
        resting = (c for c in start if evaluate(self.model.rates[c], names | start) == 0)
        return names | {c: start[c] for c in resting}

    def _conditions(self, scenario: Scenario) -> str:
        if off := [p for p in self.derivation.import_parameters if scenario.parameters[p]]:
            values = " and ".join(f"{p} = 0" for p in off)
            return f"Computed with {values}, as imported infection leaves no disease-free state"
        if self.reproduction(scenario).status == "at_start":
            return "Computed with the rates frozen at t = 0"
        return ""

    def _endemic(self, about: Quantity, scenario: Scenario, near: Scenario | None) -> list[Reading]:
        if self.solver.depends_on_time:
            raise AnalysisError("The equations depend on time, so they have no endemic equilibrium")
        states = self._endemic_states(scenario, near)
        values = {"R0": self.reproduction(scenario).value} | scenario.values
        found = [self._at(about, values, state.x, state.remark) for state in states]
        if not about.parameter:
            return found
        if about.target not in self._fields:
            self._fields[about.target] = self.solver.system.field([about.target])
        indices = (state.index(self._fields[about.target], about.parameter) for state in states)
        return [replace(each, value=index) for each, index in zip(found, indices, strict=True)]

    def _endemic_states(self, scenario: Scenario, near: Scenario | None) -> list[EndemicState]:
        def steady_at() -> steady.Steady:
            return self._at_rest.at(scenario)

        if near is not None:
            with suppress(AnalysisError):
                known = self._endemic_states(near, None)
                return self._once("followed", scenario, lambda: followed(steady_at(), known))
        result = self.reproduction(scenario)
        return self._once("endemic", scenario, lambda: endemic_states(steady_at(), result))

    @cached_property
    def _at_rest(self) -> steady.Equations:
        return steady.Equations(self.solver)

    def _state_at(self, time: float, scenario: Scenario) -> Array:
        from rnought.numeric.simulation import simulate  # only these claims need scipy

        def run(times: list[float]) -> dict[float, Array]:
            done = within(
                _RUN_SECONDS, lambda: simulate(self.solver.system, scenario, np.array(times))
            )
            if done is None:
                raise AnalysisError(f"The run to t = {times[-1]:g} takes over {_RUN_SECONDS:g} s")
            return dict(zip(times, done.states.T, strict=True))

        if time == 0:
            return self.solver.system.vectors(scenario)[0]
        if time in self._times:
            try:
                return self._once("run", scenario, lambda: run(sorted({0.0, *self._times})))[time]
            except AnalysisError:
                if time == max(self._times):
                    raise
        return self._once(f"run to {time}", scenario, lambda: run([0.0, time]))[time]

    def _at(self, about: Quantity, values: dict[str, float], x: Array, remark: str = "") -> Reading:
        names = values | dict(zip(self.model.compartments, x.tolist(), strict=True))
        value = evaluate(self.model.expand(about.target), names, about.time)
        return Reading(float(value), names, remark)

    def _once(self, what: Hashable, scenario: Scenario, compute: Callable[[], T]) -> T:
        key = (what, *scenario.parameters.values(), *scenario.initial.values())
        if key not in self._known:
            try:
                self._known[key] = compute()
            except AnalysisError as error:
                self._known[key] = error
        if isinstance(known := self._known[key], AnalysisError):
            raise known.with_traceback(None)
        return known
