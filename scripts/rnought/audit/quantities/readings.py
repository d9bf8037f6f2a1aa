"""Any quantity, at any values."""

from collections.abc import Sequence

import numpy as np

from rnought.audit.quantities import courses, reproduction, special_points, states
from rnought.audit.reading import Reading
from rnought.audit.recomputation import Recomputation
from rnought.errors import AnalysisError
from rnought.inputs.claims.claim import (
    COURSES,
    REPRODUCTION_NUMBERS,
    SPECIAL_POINTS,
    Quantity,
    number_symbol,
)
from rnought.model.expression import Expr
from rnought.model.scenario import Scenario
from rnought.reproduction.batch import index_batch, r0_batch
from rnought.reproduction.conventions import STANDARD


def readings(
    equations: Recomputation,
    about: Quantity,
    scenario: Scenario,
    near: Scenario | None = None,
    hint: float | None = None,
) -> list[Reading]:
    """One for each state, or sense, that can be meant. Raises AnalysisError where there is none.

    `about.changes` are applied by the caller. With `near`, only the endemic states that continue
    those at these values are sought. A special point is also sought around the value `hint`.
    """
    if about.kind in REPRODUCTION_NUMBERS:
        found = reproduction.numbers(equations, about, scenario)
    elif about.kind in ("F", "V", "K"):
        found = [reproduction.entry(equations, about, scenario)]
    elif about.kind in COURSES:
        found = courses.read(equations, about, scenario, near)
    elif about.kind in SPECIAL_POINTS:
        found = special_points.read(equations, about, scenario, hint)
    elif about.kind == "endemic" or about.state:
        found = states.read(equations, about, scenario, near)
    else:
        found = [states.disease_free(equations, about, scenario)]
    if not (found := [reading for reading in found if np.isfinite(reading.value)]):
        counters = equations.model.expand(about.target).names & {*equations.derivation.counters}
        if counters and about.kind not in COURSES:
            raise AnalysisError(f"{min(counters)} is a counter, with no equilibrium value")
        what = "There is no such index" if about.parameter else "The quantity has no value"
        raise AnalysisError(f"{what} at these values")
    return found


def existing(
    equations: Recomputation, about: Quantity, scenario: Scenario, near: Scenario | None = None
) -> list[Reading]:
    """The same; none where the quantity does not exist."""
    try:
        return readings(equations, about, scenario, near)
    except AnalysisError:
        return []


def values(
    equations: Recomputation, about: Quantity, scenario: Scenario, near: Scenario | None = None
) -> list[float]:
    return [reading.value for reading in existing(equations, about, scenario, near)]


def scaled(
    equations: Recomputation,
    about: Quantity,
    scenario: Scenario,
    changes: Sequence[tuple[str, float]],
) -> list[list[float]]:
    """The values with each of these parameters, in turn, multiplied by its factor."""
    now, convention = scenario.values, reproduction.convention_of(equations, about)

    def alone(name: str, factor: float) -> list[float]:
        return values(equations, about, scenario.changed({name: now[name] * factor}), scenario)

    solver = equations.solver
    is_plain = about.kind in REPRODUCTION_NUMBERS and not about.compartments
    has_batch = is_plain and (not about.parameter or solver.derivation.indices)
    if not (has_batch and changes and convention.moved == STANDARD.moved):
        return [alone(*change) for change in changes]
    columns = {name: np.full(len(changes), now[name]) for name, _ in changes}
    for i, (name, factor) in enumerate(changes):
        columns[name][i] *= factor
    r0 = equations.once(tuple(changes), scenario, lambda: r0_batch(solver, scenario, columns)[0])
    if about.parameter:
        stacked = solver.stack(now | columns, len(changes))
        found = index_batch(solver, equations.reproduction(scenario), about.parameter, stacked, r0)
        pairs = zip((convention.power * found).tolist(), changes, strict=True)
        return [[index] if np.isfinite(index) else alone(*change) for index, change in pairs]
    return [[value] if np.isfinite(value) else [] for value in (r0**convention.power).tolist()]


def numbers_in(equations: Recomputation, formula: Expr, scenario: Scenario) -> dict[str, float]:
    """The reproduction numbers that a formula uses, such as R0; NaN where there is none."""
    found = {}
    for word, about in symbols(equations).items():
        if word in formula.names:
            found[word] = next(iter(values(equations, about, scenario)), np.nan)
    return found


def symbols(equations: Recomputation) -> dict[str, Quantity]:
    """A name of the model keeps its own meaning."""

    def listed() -> dict[str, Quantity]:
        model = equations.model
        own = {*model.compartments, *model.parameters, *model.definitions, *model.observables}
        every = {kind: Quantity(kind) for kind in ("R0", "R0_cycle", "R0_host")}
        for kind, c in ((kind, c) for kind in ("R0", "invasion") for c in model.infected):
            every[number_symbol(kind, c)] = Quantity(kind, compartments=(c,))
        return {word: about for word, about in every.items() if word not in own}

    return equations.kept("symbols", listed)


def formula_at(equations: Recomputation, formula: Expr, reading: Reading) -> float:
    numbers = numbers_in(equations, formula, reading.scenario)
    return float(equations.value(formula, reading.names | numbers))
