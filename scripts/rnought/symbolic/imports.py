"""Infection that arrives from outside, and how to switch it off."""

from collections.abc import Sequence

from rnought.inputs.model import Model
from rnought.inputs.printer import to_text
from rnought.symbolic.derived import Term
from rnought.symbolic.flows import fraction_parameters
from rnought.symbolic.probe import Probe


def import_parameters(model: Model, leaves: Sequence[Term]) -> tuple[tuple[str, ...], str]:
    """The parameters whose zero switches the imports off, and what stands in the way, if anything.

    A parameter will do if it leaves the births and the new infections; of several, the one that
    touches least else.
    """
    probe, fractions = Probe(model), fraction_parameters(model)
    imports = [term for term in leaves if term.role == "import"]
    chosen = list(model.import_parameters or ())
    others = [term for term in leaves if term.role != "import"]
    names = {term: model.expand(term.expression).names for term in leaves} if imports else {}

    def harm(parameter: str) -> tuple[bool, int, bool]:
        users = [term for term in others if parameter in names[term]]
        gone = probe.vanish([term.expression for term in users], [parameter])
        lost = [term for term, is_gone in zip(users, gone, strict=True) if is_gone]
        vital = any(
            term.role == "new_infection" or (term.role == "inflow" and not term.partner)
            for term in lost
            if term.compartment in fed_back
        )
        return vital, len(lost), parameter not in fractions

    fed_back = set(model.infected).union(*(rate.names for rate in model.rates.values()))
    carriers = _filled_by_infection(model, leaves, probe) if imports else []
    carried = probe.vanish([term.expression for term in imports], carriers)
    # True imports first: what switches them off may remove the others too.
    for is_carried, term in sorted(zip(carried, imports, strict=True), key=lambda pair: pair[0]):
        if chosen and probe.vanish([term.expression], chosen)[0]:
            continue
        where = f"the import {to_text(term.expression)} in the equation of {term.compartment}"
        if model.import_parameters is not None:
            return tuple(chosen), (
                f"{where} remains when the import_parameters of model.yaml are zero; "
                "list a parameter that it is proportional to"
            )
        if is_carried:
            alone = [c for c in carriers if probe.vanish([term.expression], [c])[0]]
            unlisted = " and ".join(alone or [c for c in carriers if c in names[term]])
            return tuple(chosen), (
                f"only infection fills {unlisted}, which passes it on through "
                f"{to_text(term.expression)} in the equation of {term.compartment}; add {unlisted} "
                "to the list `infected` in model.yaml"
            )
        candidates = [p for p in model.parameters if p in names[term]]
        candidates = [p for p in candidates if probe.vanish([term.expression], [p])[0]]
        best = min(candidates, key=harm, default=None)
        if best is None or harm(best)[0]:
            return tuple(chosen), (
                f"there is no disease-free state, because of {where}, and no parameter switches it "
                "off alone; multiply it by a parameter of its own, or set import_parameters in "
                "model.yaml"
            )
        chosen.append(best)
    return tuple(chosen), ""


def _filled_by_infection(model: Model, leaves: Sequence[Term], probe: Probe) -> list[str]:
    """The uninfected compartments that gain nothing without infection, the susceptible apart.

    A gain that comes from one of them only looks like an import: the list `infected` is short.
    """
    terms = [term for term in leaves if term.compartment not in model.infected]
    sizes = [term.size for term in terms]
    needs = dict(zip(terms, probe.vanish(sizes, model.infected), strict=True))
    catches = {term.compartment for term in terms if term.is_loss and needs[term]}
    # Where several can be infected, one that recovery fills is immune rather than susceptible.
    recovers = {t.compartment for t in terms if not t.is_loss and t.partner in model.infected}
    susceptible = catches - recovers or catches
    found: list[str] = []
    while True:
        gains = [term for term in terms if not term.is_loss and term.compartment not in susceptible]
        gone = probe.vanish([term.size for term in gains], [*model.infected, *found])
        fed = {term.compartment for term, is_gone in zip(gains, gone, strict=True) if not is_gone}
        filled = {term.compartment for term in gains} - fed
        if filled == set(found):
            return found
        found = [c for c in model.compartments if c in filled]
