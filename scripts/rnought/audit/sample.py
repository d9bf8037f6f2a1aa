"""A quantity at seeded random values, against which formulas are compared as functions.

Two formulas that are not the same function differ at almost every point, so a few points decide.
Half of them lie near the paper's values, and half far from them, where small terms are large.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import cycle, islice

import numpy as np
from numpy.typing import NDArray

from rnought.audit.digits import RELATIVE_TOLERANCE
from rnought.audit.equations import Equations, Reading
from rnought.errors import AnalysisError
from rnought.inputs.claim import REPRODUCTION_NUMBERS, Quantity
from rnought.inputs.values import Scenario
from rnought.numeric.system import Array

_FEWEST_POINTS = 3


@dataclass(frozen=True)
class Sample:
    """One entry for each reading. Several endemic states at the same values share a `point`.

    `held` lists the parameters that had to keep their values for the quantity to exist.
    """

    names: dict[str, Array]
    truth: Array
    point: NDArray[np.int_]
    noise: Array
    held: tuple[str, ...] = ()

    def matches(self, values: Array, truth: Array | None = None) -> NDArray[np.bool_]:
        """Whether values fit a reading at every point. Their last axis counts the readings."""
        truth = self.truth if truth is None else truth
        with np.errstate(invalid="ignore"):
            close = np.abs(values - truth) <= RELATIVE_TOLERANCE * np.abs(truth) + self.noise
        each = [close[..., self.point == point].any(axis=-1) for point in np.unique(self.point)]
        return np.all(each, axis=0)


def draw_sample(equations: Equations, about: Quantity, centres: list[Scenario]) -> Sample:
    """Raises AnalysisError where the quantity exists at too few points."""
    held: tuple[str, ...] = ()
    found = _readings(equations, about, centres, held)
    if len(found) < _FEWEST_POINTS:
        held = _immovable(equations, about, centres[0])
        found = _readings(equations, about, centres[:1], held) if held else []
    if len(found) < _FEWEST_POINTS:
        equations.readings(about, centres[0])  # raises, with the reason
        raise AnalysisError("The quantity exists at too few other values to compare a formula")
    readings = [reading for each in found for reading in each]
    names = {key: np.array([r.names[key] for r in readings]) for key in readings[0].names}
    if about.parameter:
        noise = np.full(len(readings), 1e-5 if equations.solver.is_periodic else 1e-9)
    else:
        sizes = [names[c] for c in equations.model.compartments]
        noise = 1e-13 * np.nanmax(np.abs(sizes), axis=0) * (about.kind not in REPRODUCTION_NUMBERS)
    point = np.array([i for i, each in enumerate(found) for _ in each])
    return Sample(names, np.array([r.value for r in readings]), point, noise, held)


def random_values(
    equations: Equations, about: Quantity, centres: list[Scenario], far: bool, held: tuple[str, ...]
) -> Iterator[tuple[Scenario, Scenario]]:
    """Endless random values, each with the scenario that it stands for."""
    random = np.random.default_rng(int(far))
    for centre in cycle(centres):
        kept = {*held, *dict(about.changes), *population_sizes(equations, centre)}
        changes = {}
        for key, value in centre.parameters.items():
            # Near values only shrink, so that a probability stays one.
            moved = random.uniform(0.05, 0.95) if far else value * random.uniform(0.8, 1)
            changes[key] = value if key in kept else moved
        yield centre, centre.changed(changes)


def population_sizes(equations: Equations, scenario: Scenario) -> list[str]:
    """Parameters that stand for the size of a closed population, as N does in beta*S*I/N.

    Papers take it for granted that N is the sum of the initial values, so neither is varied.
    """
    laws = equations.reproduction(scenario).laws
    if laws is None or not len(laws.weights):
        return []
    state = equations.reproduction(scenario).disease_free[equations.solver.disease_free.positions]
    totals = [total for total in laws.weights @ state if total > 1]
    values = scenario.parameters.items()
    return [key for key, value in values if np.isclose(value, totals, rtol=1e-9, atol=0).any()]


def _readings(
    equations: Equations, about: Quantity, centres: list[Scenario], held: tuple[str, ...]
) -> list[list[Reading]]:
    costly = about.kind == "endemic" or equations.solver.is_periodic
    wanted = 3 if costly or len(equations.model.compartments) > 60 else 10
    found: list[list[Reading]] = []
    for far in (False, True):
        tries = islice(random_values(equations, about, centres, far, held), 4 * wanted)
        usable = (_usable(equations, about, centre, values) for centre, values in tries)
        found += islice(filter(None, usable), wanted)
    return found


def _usable(
    equations: Equations, about: Quantity, centre: Scenario, values: Scenario
) -> list[Reading]:
    """A formula claims nothing where one of the paper's populations has died out."""
    before, after = (equations.reproduction(s).disease_free for s in (centre, values))
    if ((before > 0) & ~(after > 0)).any():
        return []
    try:
        return equations.readings(about, values)
    except AnalysisError:
        return []


def _immovable(equations: Equations, about: Quantity, centre: Scenario) -> tuple[str, ...]:
    """Such as a birth rate and a death rate that must stay equal."""
    if not equations.values(about, centre):
        return ()
    moved = ((key, centre.changed({key: 0.9 * v or 0.1})) for key, v in centre.parameters.items())
    return tuple(key for key, values in moved if not _usable(equations, about, centre, values))
