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
from rnought.inputs.expression import SWITCHES, Expr
from rnought.inputs.findings import shortened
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
_PAST = re.compile(r"(?i:recover|immun|remov|resist|heal|protect|vaccin)|^R([_\d]|[a-z]?$)")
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

    def named(pattern: re.Pattern[str]) -> Mask:
        return np.array([any(map(pattern.search, (c, labels.get(c, "")))) for c in names])

    susceptible = named(_SUSCEPTIBLE)
    # The infected leave their compartment in the end; the dead and the counted never do.
    eligible = graph.left & ~susceptible & ~named(_PAST)
    by_name = eligible & named(_INFECTED)
    order = sorted(range(len(names)), key=lambda i: (not susceptible[i], -initial[names[i]]))
    present, cycles = graph.disease_free(order)
    if not cycles.any():
        reason = "only its name says so, as no cycle of transmission was found"
        return Proposal({names[i]: reason for i in np.flatnonzero(by_name)})

    entries = {
        i: f"infection of {names[source]} enters it ({shortened(to_text(term))})"
        for i, found in graph.infections.items()
        for source, term in reversed(found)
        if present[source]
    }
    leads = graph.leads(present)
    reached = closure(leads) @ cycles
    # Without a name to go by, one who returns to the susceptible is taken to have recovered.
    eligible &= ~present & (by_name | ~graph.moves[present].any(axis=0))
    reasons = dict.fromkeys(
        np.flatnonzero(cycles).tolist(), "only infection fills it, and it leads to new infections"
    )
    reasons |= {i: why for i, why in entries.items() if cycles[i] or (eligible[i] and reached[i])}
    waiting = list(reasons)
    for i in waiting:
        onward = (graph.moves[:, i] & eligible, f"the infected move on to it from {names[i]}")
        back = (leads[i] & reached, f"only infection fills it, and it feeds {names[i]}")
        for others, reason in (onward, back):
            new = [j for j in np.flatnonzero(others).tolist() if j not in reasons]
            reasons |= dict.fromkeys(new, reason)
            waiting += new
    return Proposal(
        {names[i]: reasons[i] for i in sorted(reasons)},
        tuple(names[i] for i in np.flatnonzero(cycles)),
    )


class _Gains:
    """The gains of each compartment, at values of the parameters that are nothing special."""

    def __init__(self, model: Model) -> None:
        names = model.compartments
        terms = (term for c in names for term in split_equation(model, c))
        typed = {leaf: term.size for term in terms for leaf in term.leaves()}
        leaves = list(typed)

        def above_line(leaf: Piece) -> frozenset[str]:
            return model.expand(ex.multiply(*leaf.top)).names.intersection(names)

        # Births and imports fill a compartment whether or not there is infection.
        gains = [leaf for leaf in leaves if leaf.sign > 0 and above_line(leaf)]
        self.left = np.isin(names, [leaf.compartment for leaf in leaves if leaf.sign < 0])
        self.moves = np.zeros((len(names), len(names)), bool)  # to the row, from the column
        self.infections: dict[int, list[tuple[int, Expr]]] = {}
        for gain, flow in Flows(model, leaves).match().items():
            target, source = names.index(gain.compartment), names.index(flow.source)
            self.moves[target, source] = True
            # An infection moves individuals at a rate that takes some other compartment.
            if above_line(gain) - {flow.source}:
                self.infections.setdefault(target, []).append((source, typed[gain]))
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
        for i in sorted(order, key=lambda i: (i not in targets, i in self.infections)):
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


def _is_remainder(factor: Expr, own: str) -> bool:
    return factor.op == "+" and any(a.op == "neg" and own in a.names for a in factor.args)
