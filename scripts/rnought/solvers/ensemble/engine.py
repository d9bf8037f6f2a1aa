"""Solve one model for many sets of values, in machine code where llvmlite is there to make it."""

import logging
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache
from threading import Lock

import numpy as np

from rnought.model.expression import name
from rnought.solvers.ensemble.methods import EXPLICIT, STIFF, Method
from rnought.solvers.ensemble.problem import NEGATIVE, STALLED, TOO_MANY_STEPS, EnsembleProblem
from rnought.solvers.ensemble.vectorised import VectorisedSolver
from rnought.solvers.system import Array, System
from rnought.solvers.tolerances import ENSEMBLE

MOST_STEPS = 100_000
# Few enough that their results stay in the processor's cache, and that threads finish together.
_DRAWS_AT_ONCE = 128
# numpy is quicker the longer its arrays are, but each draw may need a dense Jacobian.
_VECTORISED_DRAWS, _JACOBIAN_ENTRIES = 4096, 4_000_000
# A variable that ends this close to its peak has levelled off, and has no time of peak of its own.
_LEVEL = 1e-6

Solver = Callable[[Array, Array, float, tuple[int, int]], Array]


@cache
def compiler() -> Callable[[EnsembleProblem, Method], Solver] | None:
    """None, after one warning, where llvmlite is missing or its library cannot be loaded."""
    try:
        from rnought.solvers.ensemble.solver import Solver as Compiled
    except (ImportError, OSError) as error:
        log = logging.getLogger("rnought")
        log.info("%s", error)
        log.warning(
            "llvmlite is not available here, so the model is solved without machine code. The "
            "results are as accurate, but ensembles and fits take much longer."
        )
        return None
    return Compiled


@dataclass(frozen=True)
class Solutions:
    """The last axis counts the draws. All of a failed draw is NaN, and `failures` says why.

    `values[i, j]` is variable i at time j. `peaks` and `peak_times` follow `Ensemble.peaks`.
    """

    values: Array
    peaks: Array
    peak_times: Array
    failures: dict[int, str]


class Ensemble:
    """`variables` are the compartments, populations and outputs. `peaks` names some of them.

    Each draw tries the explicit method, and starts again with the stiff one if that fails or falls
    behind. A method is compiled when it is first needed.
    """

    def __init__(self, system: System, peaks: Sequence[str] = ()) -> None:
        model = system.model
        self.system, self.peaks = system, tuple(peaks)
        self.variables = (*model.compartments, *model.observables)
        times = system.field([*model.rates.values(), *model.observables.values()]).switches
        self._switches = system.field(list(times))
        self._problem = EnsembleProblem(
            model, len(times), [model.expand(name(key)) for key in peaks]
        )
        # The more compartments in an equation, the dearer a stiff step is beside an explicit one.
        links = np.mean([len(rate.names & model.rates.keys()) for rate in model.rates.values()])
        self._explicit_steps = (int(60 * (1 + links)), int(20 * (1 + links) ** 2))
        self._solvers: dict[Method, Solver] = {}
        self._compiling = Lock()

    def is_stiff(self, x: Array, p: Array, times: Array, rtol: float) -> bool:
        """Whether the explicit method falls behind in all these draws."""
        out = self._solver(EXPLICIT)(self._inputs(x, p), times, rtol, self._explicit_steps)
        return bool((out[0] == TOO_MANY_STEPS).all())

    def run(
        self,
        x: Array,
        p: Array,
        times: Array,
        rtol: float = ENSEMBLE,
        threads: int = 1,
        stiff: bool = False,
    ) -> Solutions:
        """From the states x at times[0], with the parameters p. Each has a column for each draw.

        Draws that are likely to be `stiff` do not try the explicit method.
        """
        model, times = self.system.model, np.asarray(times, float)
        if (len(x), len(p)) != (len(model.compartments), len(model.parameters)):
            raise ValueError("x and p need a row for each compartment and each parameter")
        if len(times) < 2 or not np.isfinite(times).all() or not (np.diff(times) > 0).all():
            raise ValueError("there must be two times or more, and they must rise")
        inputs = self._inputs(x, p)
        draws, count = inputs.shape[1], len(self.peaks)
        out = np.empty((2 + 2 * count + len(self.variables) * len(times), draws))

        size = _DRAWS_AT_ONCE
        if compiler() is None:
            size, threads = min(_VECTORISED_DRAWS, 1 + _JACOBIAN_ENTRIES // len(x) ** 2), 1

        def solve(first: int) -> None:
            part = slice(first, first + size)
            out[:, part] = self._solve(inputs[:, part], times, rtol, stiff)

        firsts = range(0, draws, size)
        with ThreadPoolExecutor(threads) as pool:
            list((pool.map if threads > 1 and len(firsts) > 1 else map)(solve, firsts))
        failed = np.flatnonzero(out[0])
        failures = {int(i): self._reason(int(out[0, i]), out[1, i]) for i in failed}
        for i in np.flatnonzero(~self.system.forcing.covers(p, times[0], times[-1])):
            failures[int(i)] = self.system.forcing.shortfall(p[:, i], times[0], times[-1])
        out[:, list(failures)] = np.nan
        peaks, peak_times, values = np.split(out[2:], [count, 2 * count])
        values = values.reshape(len(self.variables), len(times), draws)
        ends = values[[self.variables.index(key) for key in self.peaks]][:, [0, -1]]
        _settle(peaks, peak_times, ends, times)
        return Solutions(values, peaks, peak_times, failures)

    def _inputs(self, x: Array, p: Array) -> Array:
        return np.vstack([x, p, self._switches(0.0, x, p), negligible(x)], dtype=float)

    def _solve(self, inputs: Array, times: Array, rtol: float, stiff: bool) -> Array:
        if stiff:
            return self._solver(STIFF)(inputs, times, rtol, (MOST_STEPS, 0))
        out = self._solver(EXPLICIT)(inputs, times, rtol, self._explicit_steps)
        if (again := np.flatnonzero(out[0])).size:
            out[:, again] = self._solve(inputs[:, again], times, rtol, stiff=True)
        return out

    def _solver(self, method: Method) -> Solver:
        with self._compiling:
            if method not in self._solvers:
                self._solvers[method] = (compiler() or VectorisedSolver)(self._problem, method)
            return self._solvers[method]

    def _reason(self, fault: int, time: float) -> str:
        if fault == TOO_MANY_STEPS:
            return f"the solver took {MOST_STEPS} steps and got no further than t = {time:.4g}"
        if fault == STALLED:
            return f"a rate has no value or grows without bound at t = {time:.4g}"
        return f"{self.variables[fault - NEGATIVE]} is negative at t = {time:.4g}"


def negligible(x: Array) -> Array:
    """For each draw, a size that is negligible beside every compartment that starts filled."""
    smallest = np.where(x > 0, x, np.inf).min(axis=0)
    return np.maximum(1e-6 * np.where(smallest < np.inf, smallest, 1), 1e-12 * x.max(axis=0))


def _settle(peaks: Array, peak_times: Array, ends: Array, times: Array) -> None:
    """On a plateau, rounding would choose the time of the peak. Take the start, or else the end."""
    np.fmax(peaks, ends[:, 1], out=peaks)
    peaks[~np.isfinite(peaks)] = peak_times[~np.isfinite(peaks)] = np.nan
    level = peaks - _LEVEL * np.abs(peaks)
    peak_times[ends[:, 1] >= level] = times[-1]
    peak_times[ends[:, 0] >= level] = times[0]
