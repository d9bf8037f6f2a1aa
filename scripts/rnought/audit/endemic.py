"""The endemic states of a scenario, and how a quantity that is read off one moves with it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rnought.errors import AnalysisError
from rnought.numeric.dynamics.equilibria import search
from rnought.numeric.dynamics.faces import Face, settle
from rnought.numeric.dynamics.steady import Equilibrium, Steady
from rnought.numeric.reproduction import Reproduction
from rnought.numeric.system import Array, Field

_ROUNDING = 1e-13


class NoEndemicState(AnalysisError):
    """Unlike other failures to compute, this one contradicts a paper that prints such a state."""


@dataclass(frozen=True)
class EndemicState:
    steady: Steady
    equilibrium: Equilibrium
    remark: str

    @cached_property
    def x(self) -> Array:
        """All compartments; NaN for the counters."""
        equations = self.steady.equations
        return equations.reported(self.equilibrium.x, self.steady.values)[
            : len(equations.model.compartments)
        ]

    def index(self, target: Field, parameter: str) -> float:
        """NaN where the target is 0, or the state has no derivative."""
        equations, values = self.steady.equations, self.steady.values
        i = equations.model.parameters.index(parameter)
        if self.steady.upsetting[i] or self.equilibrium.is_singular:
            return np.nan
        by_state = target.jacobian(0.0, self.x, values)[0, equations.positions]
        slope = (
            by_state @ self._response[:, i] + target.parameter_jacobian(0.0, self.x, values)[0, i]
        )
        with np.errstate(all="ignore"):
            index = float(slope * values[i] / target(0.0, self.x, values)[0])
        return 0.0 if abs(index) < _ROUNDING else index

    @cached_property
    def _response(self) -> Array:
        x, parameters = self.equilibrium.x, self.steady.equations.model.parameters
        return Face(self.steady, x > 0).response(self.steady, x, parameters)


def endemic_states(steady: Steady, reproduction: Reproduction) -> list[EndemicState]:
    """The stable ones first, and of those the one with the most infection."""
    found = [state for state in search(steady, reproduction) if state.kind == "endemic"]
    if not found and reproduction.status == "undefined":
        raise AnalysisError(f"No endemic state was found. {reproduction.note}")
    if not found:
        raise NoEndemicState(f"No endemic state was found, and R0 is {reproduction.value:.4g}")
    found.sort(key=lambda state: (not state.stable, -state.infection))
    return [EndemicState(steady, state, _remark(state, len(found))) for state in found]


def followed(steady: Steady, states: list[EndemicState]) -> list[EndemicState]:
    """What becomes of these states at other values. Far quicker than a new search."""
    moved = filter(None, (settle(steady, state.equilibrium.x) for state in states))
    return [EndemicState(steady, state, "") for state in moved if state.kind == "endemic"]


def _remark(state: Equilibrium, count: int) -> str:
    if count == 1:
        return "The endemic state is unstable" if state.stable is False else ""
    which = {True: "a stable one", False: "an unstable one", None: "one of them"}[state.stable]
    return f"There are {count} endemic states, and this is {which}"
