"""Which compartments carry the infection, proposed from the equations.

Susceptible compartments are filled one by one, with all that they fill in turn. Of those that stay
empty, the infected ones are the ones that can then reproduce one another, through an infection.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rnought.inputs import expression as ex
from rnought.inputs.expression import SWITCHES
from rnought.inputs.model import Model
from rnought.inputs.printer import to_text
from rnought.numeric.system import Field
from rnought.sbml.mathml import rewrite
from rnought.symbolic.flows import Flows
from rnought.symbolic.graphs import closure, strong_components
from rnought.symbolic.splitting import Piece, split_equation

Mask = NDArray[np.bool_]

# Names only break ties, and settle compartments that do not bear on R0.
_SUSCEPTIBLE = re.compile(r"(?i:suscep|(un|non)[-_ ]?infect|healthy|target)|^S([_\d]|[a-z]?$)")
_PAST = re.compile(r"(?i:recover|immun|remov|dead|death|deceas|cumul|total)|^R([_\d]|[a-z]?$)")
_INFECTED = re.compile(r"(?i:infect|expos|latent|symptom|hospital)|^[EI]([_\d]|[a-z]?$)")


@dataclass(frozen=True)
class Proposal:
    """`reasons` has each proposed compartment. R0 depends on those in `cycle`."""

    reasons: dict[str, str]
    cycle: tuple[str, ...] = ()


def propose_infected(
    model: Model, initial: Mapping[str, float], labels: Mapping[str, str]
) -> Proposal:
    names, graph = model.compartments, _Gains(model)

    def named(pattern: re.Pattern[str], key: str) -> bool:
        return bool(pattern.search(key) or pattern.search(labels.get(key, "")))

    def uninfected(key: str) -> bool:
        return named(_SUSCEPTIBLE, key) or named(_PAST, key)

    order = sorted(names, key=lambda key: (not named(_SUSCEPTIBLE, key), -initial[key]))
    present, cycles = graph.disease_free([names.index(key) for key in order])
    leads = graph.leads(present) if cycles.any() else None
    reasons = {}
    for i, key in enumerate(names):
        infections = [(s, gain) for s, gain in graph.infections.get(i, []) if present[s]]
        entry = infections and f"infection of {names[infections[0][0]]} enters it"
        by_name = named(_INFECTED, key) and not uninfected(key) and key in graph.left
        if cycles[i] and entry:
            term = to_text(infections[0][1].size)
            reasons[key] = f"{entry} ({term if len(term) < 60 else term[:59] + '…'})"
        elif cycles[i]:
            reasons[key] = "it is empty without infection, and leads to new infections"
        elif leads is None:
            if by_name:
                reasons[key] = "only its name says so, as no cycle of transmission was found"
        elif not present[i] and key in graph.left and closure(leads)[i, cycles].any():
            if entry and not uninfected(key):
                reasons[key] = f"{entry}, though it passes nothing on"
            elif by_name:
                reasons[key] = "its name says so and only infection fills it; it passes nothing on"
    return Proposal(reasons, tuple(key for key, on in zip(names, cycles, strict=True) if on))


class _Gains:
    """The gains of each compartment, at values of the parameters that are nothing special."""

    def __init__(self, model: Model) -> None:
        names = model.compartments
        leaves = [
            leaf for c in names for term in split_equation(model, c) for leaf in term.leaves()
        ]

        def above_line(leaf: Piece) -> frozenset[str]:
            return model.expand(ex.multiply(*leaf.top)).names.intersection(names)

        # Births and imports fill a compartment whether or not there is infection.
        gains = [leaf for leaf in leaves if leaf.sign > 0 and above_line(leaf)]
        self.left = {leaf.compartment for leaf in leaves if leaf.sign < 0}
        # An infection moves individuals at a rate that takes some other compartment.
        self.infections: dict[int, list[tuple[int, Piece]]] = {}
        for gain, flow in Flows(model, leaves).match().items():
            if above_line(gain) - {flow.source}:
                entry = (names.index(flow.source), gain)
                self.infections.setdefault(names.index(gain.compartment), []).append(entry)
        # In proportions, those who can be infected are 1 - x, and have no compartment.
        self.implicit = {
            names.index(gain.compartment)
            for gain in gains
            if any(_is_remainder(model.expand(f), gain.compartment) for f in gain.top)
        }
        sizes = [model.expand(gain.size) for gain in gains]
        half = {node: ex.number(0.5) for node in ex.walk(sizes) if node.op in SWITCHES}
        self._sizes = Field([rewrite(size, half) for size in sizes], names, model.parameters)
        self._owners = np.array([names.index(gain.compartment) for gain in gains], np.intp)
        random = np.random.default_rng(0)
        self._x, self._p = (random.uniform(0.1, 0.9, len(n)) for n in (names, model.parameters))

    def filled(self, present: Mask) -> Mask:
        """Which compartments gain when these are the only ones occupied, for each column."""
        sizes = self._sizes(0.5, self._x[:, None] * present, self._p[:, None])
        found = np.zeros(present.shape, bool)
        np.logical_or.at(found, self._owners, np.isfinite(sizes) & (np.abs(sizes) > 1e-30))
        return found

    def leads(self, present: Mask) -> Mask:
        """Entry (i, j) says whether j fills i, of the compartments that are not present."""
        return self.filled(present[:, None] | np.eye(len(present), dtype=bool)) & np.outer(
            ~present, ~present
        )

    def cycles(self, present: Mask) -> Mask:
        entered = {i for i, found in self.infections.items() if any(present[s] for s, _ in found)}
        entered = entered if self.infections else self.implicit
        leads, found = self.leads(present), np.zeros(len(present), bool)
        for members in strong_components(leads):
            if entered.intersection(members) and leads[np.ix_(members, members)].any():
                found[members] = True
        return found

    def disease_free(self, order: list[int]) -> tuple[Mask, Mask]:
        """The compartments that are occupied without infection, and those on its cycles."""
        targets: dict[int, list[int]] = {}
        for target, found in self.infections.items():
            for source, _ in found:
                targets.setdefault(source, []).append(target)
        present = np.zeros(len(order), bool)
        cycles = self.cycles(present)
        for i in sorted(order, key=lambda i: i not in targets):
            if present[i] or cycles[i] or (i not in targets and cycles.any()):
                continue
            trial = present.copy()
            trial[i] = True
            while ((more := self.filled(trial[:, None])[:, 0]) & ~trial).any():
                trial |= more
            swallowed = trial[targets[i]].all() if i in targets else trial.all()
            if not swallowed and not trial[cycles].any():
                present, cycles = trial, self.cycles(trial)
        return present, cycles


def _is_remainder(factor: ex.Expr, own: str) -> bool:
    return factor.op == "+" and any(a.op == "neg" and own in a.names for a in factor.args)
