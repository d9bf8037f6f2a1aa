"""The verdict on a printed direction of the bifurcation at R0 = 1."""

from rnought.audit.finding import UNEXPLAINED, Finding, sentences, shown
from rnought.audit.paper import Paper
from rnought.inputs.claim import Claim, Quantity
from rnought.numeric.dynamics.bifurcation import direction_of


def judge_direction(paper: Paper, claim: Claim, parameter: str | None) -> Finding:
    equations, scenario = paper.equations, paper.scenario(claim)
    direction = direction_of(equations.solver, scenario, parameter)
    r0 = equations.reproduction(scenario)
    if not direction:
        reason = (
            r0.note if r0.status != "ok" else "The row bifurcation_direction of checks.csv says why"
        )
        return Finding("not_checkable", None, sentences("No direction was found", reason))
    count = len(equations.values(Quantity("endemic"), scenario)) if r0.value < 1 else 0
    below = ""
    if count and r0.status == "ok":
        states = "is an endemic state" if count == 1 else f"are {count} endemic states"
        below = f"In the scenario {scenario.name} there {states} although R0 is {shown(r0.value)}"
    if direction == claim.direction:
        return Finding("agrees", direction, sentences(below))
    meaning = {
        "backward": "endemic states exist for R0 a little below 1",
        "forward": "the endemic states near the threshold have R0 above 1",
    }
    text = sentences(f"The bifurcation is {direction}: {meaning[direction]}", below or UNEXPLAINED)
    return Finding("differs", direction, text, "counterexample" if below else "")
