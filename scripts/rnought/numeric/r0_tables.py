"""The rows of r0.csv and disease_free.csv."""

import math

from rnought.numeric.reproduction import NextGeneration, Reproduction

R0Row = tuple[str, float, str, str, str]


def r0_rows(solver: NextGeneration, result: Reproduction) -> list[R0Row]:
    status, method, cycle = result.status, result.method, solver.derivation.cycle
    meaning = "" if result.season or not method else "The spectral radius of F V^-1."
    rows = [("R0", result.value, status, f"{meaning} {result.note}".strip(), method)]

    def add(quantity: str, value: float, note: str, method: str = "numeric") -> None:
        if math.isnan(value):
            rows.append(
                (quantity, value, "undefined", result.note if not result.method else "", "")
            )
        else:
            rows.append((quantity, value, "ok" if status == "undefined" else status, note, method))

    if cycle > 1:
        add(
            "R0_cycle",
            result.cycle_value,
            f"R0^{cycle}: from host to host, round the cycle.",
            method,
        )
    unit = solver.model.time_unit or "unit of time"
    add("growth_rate", result.growth_rate, f"Of infection near the disease-free state, per {unit}.")
    if result.season and not math.isnan(result.averaged):
        add("R0_averaged", result.averaged, "From F and V averaged over a period. Not a threshold.")
    for members in solver.derivation.strains if len(solver.derivation.strains) > 1 else ():
        note = f"The strain in {', '.join(members)}. R0 is the largest of these."
        add(f"R0[{members[0]}]", result.strains.get(members[0], math.nan), note)
    return rows


def disease_free_rows(solver: NextGeneration, result: Reproduction) -> list[tuple[str, float, str]]:
    notes = [f"With {p} = 0." for p in solver.derivation.import_parameters]
    if result.season and solver.periodic.seasonal_state:
        notes.append("The state is periodic; this is its value at t = 0.")
    elif result.status == "at_start":
        notes.append("With the rates frozen at t = 0.")
    rows = []
    for compartment, value in zip(solver.model.compartments, result.disease_free, strict=True):
        if compartment in solver.derivation.counters:
            note = "A counter that feeds nothing back has no equilibrium value."
        else:
            note = result.note if math.isnan(value) else " ".join(notes)
        rows.append((compartment, float(value), note))
    return rows
