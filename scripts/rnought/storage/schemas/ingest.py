"""The tables of the ingest stage."""

from rnought.storage.writing import number, schema, text

# One row for each scenario and each parameter or initial value (named as in `S_h(0)`).
# `value`, `min` and `max` are in `unit`, which is in the model's time unit. `kind` is empty for a
# value that is not negative, and `distribution` where there is no range. `typed_value` and
# `typed_unit` are the table's cells, and `conversion` is empty where the number was not changed.
PARAMETERS = schema(
    {
        "scenario": text(),
        "name": text(),
        "value": number(),
        "unit": text(),
        "kind": text("", "probability", "real"),
        "min": number(optional=True),
        "max": number(optional=True),
        "distribution": text("", "uniform", "log-uniform", "triangular", "truncated-normal"),
        "description": text(),
        "source": text(),
        "typed_value": text(),
        "typed_unit": text(),
        "conversion": text(),
    },
    unique=["scenario", "name"],
)

# What is doubtful in the input but does not stop the run. `file` is a name in the model's folder.
WARNINGS = schema({"file": text(), "place": text(), "message": text()})
