"""The pandera schema of a parameter table's numbers, with a message for each check."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd
import pandera.pandas as pa

from rnought.inputs.table_rows import TableRow


@dataclass(frozen=True)
class Reading:
    """One number of a row, converted. `role` is "min", "max" or "value:<scenario>"."""

    row: TableRow
    role: str
    number: float
    shown: str


# Each check is named by its message.
NUMBERS = pa.DataFrameSchema(
    {
        "name": pa.Column(str),
        "role": pa.Column(str),
        "number": pa.Column(float),
        "kind": pa.Column(str),
        "distribution": pa.Column(str),
        "high": pa.Column(float, nullable=True),
    },
    checks=[
        pa.Check(
            lambda t: (t.kind != "probability") | t.number.between(0, 1),
            name="{number} is not a probability (0 to 1)",
        ),
        pa.Check(
            lambda t: (t.kind != "") | t["name"].str.endswith("(0)") | (t.number >= 0),
            name='{number} is negative; if that is meant, write "real" in the column "kind"',
        ),
        pa.Check(
            lambda t: ~t["name"].str.endswith("(0)") | (t.number >= 0),
            name="{number} is negative, which no compartment can be",
        ),
        pa.Check(
            lambda t: (t.role != "min") | ~(t.number > t.high),
            name="{number} is above the max; swap them, or mend the one that is wrong",
        ),
        pa.Check(
            lambda t: (t.role != "min") | (t.distribution != "log-uniform") | (t.number > 0),
            name="{number} cannot be the end of a log-uniform range, which lies above 0",
        ),
    ],
    coerce=True,
    strict=True,
)
ROWS = pa.DataFrameSchema(
    {"name": pa.Column(str), "scenario": pa.Column(str)},
    checks=[pa.Check(lambda t: ~t.duplicated(), name="repeated")],
    coerce=True,
    strict=True,
)


def check_numbers(readings: Sequence[Reading]) -> None:
    highs = {id(r.row): r.number for r in readings if r.role == "max"}
    records = [
        (r.row.name, r.role, r.number, r.row.kind, r.row.distribution, highs.get(id(r.row)))
        for r in readings
    ]
    for i, message in _failures(NUMBERS, records):
        reading = readings[i]
        column = "" if reading.role == "value" else f"in {reading.role}, "
        reading.row.fail(column + message.format(number=reading.shown))


def without_repeats(rows: Sequence[TableRow], scenarios: Sequence[str]) -> list[bool]:
    """Whether each row is the first for its name and scenario. The others are reported."""
    records = [(row.name, scenario) for row, scenario in zip(rows, scenarios, strict=True)]
    first = dict(zip(records[::-1], rows[::-1], strict=True))
    repeats = [i for i, _ in _failures(ROWS, records)]
    for i in repeats:
        stacked = len(repeats) > 2 and 2 * len(repeats) >= len(first)
        remedy = (
            'to stack sets of values, name each in a column "scenario"' if stacked else "keep one"
        )
        rows[i].fail(f"this name is already in {first[records[i]].place}; {remedy}")
    return [first[record] is row for record, row in zip(records, rows, strict=True)]


def _failures(schema: pa.DataFrameSchema, records: Sequence[tuple]) -> list[tuple[int, str]]:
    """The position of each record that fails a check, with the check's name."""
    try:
        schema.validate(pd.DataFrame(records, columns=list(schema.columns)), lazy=True)
    except pa.errors.SchemaErrors as errors:
        return [
            (i, error.check.name)
            for error in errors.schema_errors
            for i in error.check_output.index[~error.check_output]
        ]
    return []
