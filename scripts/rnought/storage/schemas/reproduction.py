"""The tables of the R0 stages."""

from rnought.storage.writing import expression, latex, number, schema, text

STATUSES = ("ok", "import_removed", "periodic", "at_start", "undefined")

TERMS = schema(
    {
        "compartment": text(),
        "term": expression(),
        "latex": latex(),
        "role": text("new_infection", "transition", "import", "inflow", "outflow"),
        "partner": text(),
        "reason": text(),
    }
)

# Rows: R0, growth_rate, and where they apply R0_cycle, R0_averaged and R0[<strain>].
R0 = schema(
    {
        "quantity": text(),
        "value": number(optional=True),
        "status": text(*STATUSES),
        "note": text(),
        "method": text("closed_form", "numeric", ""),
    },
    unique=["quantity"],
)

DISEASE_FREE = schema(
    {"compartment": text(), "value": number(optional=True), "note": text()},
    unique=["compartment"],
)

SENSITIVITY = schema(
    {
        "target": text(),
        "parameter": text(),
        "index": number(optional=True),
        "derivative": number(optional=True),
        "note": text(),
    },
    unique=["target", "parameter"],
)
