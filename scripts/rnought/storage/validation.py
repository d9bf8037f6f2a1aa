"""Whether a table fits its schema. It is asked before writing, and again on reading."""

from collections.abc import Sequence
from itertools import compress
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
import pandera.pandas as pa
from pandera.errors import SchemaError

# The kind of each column's dtype, in numpy's letters. Any other is text.
_KINDS = {"float64": "f", "int64": "i", "boolean": "b"}
_WANTED = {"f": "a number", "i": "a whole number", "b": "true or false", "O": "text"}


class MisfitError(ValueError):
    """The first thing that is wrong with a table. The header is row 1, as in a spreadsheet."""


def kind(column: pa.Column) -> str:
    """f for numbers, i for whole numbers, b for flags and O for text."""
    return _KINDS.get(str(column.dtype), "O")


def check_header(found: Sequence[str], table: pa.DataFrameSchema) -> None:
    wanted = list(table.columns)
    if list(found) == wanted:
        return
    missing = [key for key in wanted if key not in found]
    unknown = [key for key in found if key not in table.columns]
    faults = [f'the column "{key}" is missing' for key in missing[:1]]
    faults += [f'the column "{key:.60}" does not belong' for key in map(str, unknown[:1])]
    raise MisfitError(", and ".join(faults) or "the columns are repeated or out of order")


def validated(frame: pd.DataFrame, table: pa.DataFrameSchema) -> pd.DataFrame:
    """The frame with the schema's types. No cell changes its meaning on the way."""
    check_header(list(frame.columns), table)
    frame = frame.reset_index(drop=True)
    sound, rest = _sound_numbers(frame, table), {}
    for key, column in table.columns.items():
        if key in sound:
            continue
        if len(rows := np.flatnonzero(~_fitting(cells := frame[key], column))):
            cell = cells[rows[0]]
            shown = "an empty cell" if pd.isna(cell) is True else f'"{cell!s:.60}"'
            raise MisfitError(f"row {rows[0] + 2}, {key}: {shown} is not {_WANTED[kind(column)]}")
        # pandera takes a millisecond for a column, and so gets only those that need it.
        if column.checks or kind(column) != "O" or cells.dtype != "str":
            rest[key] = column
    try:
        left = pa.DataFrameSchema(rest, table.checks, coerce=True, unique=table.unique)
        return left.validate(frame) if rest or table.checks or table.unique else frame
    except SchemaError as error:
        raise MisfitError(_described(error, frame)) from error


def _sound_numbers(frame: pd.DataFrame, table: pa.DataFrameSchema) -> set[str]:
    """The columns of numbers that are within their ranges, tested all at once."""
    ranges = {
        key: (*column.metadata["range"], column.nullable)
        for (key, column), dtype in zip(table.columns.items(), frame.dtypes, strict=True)
        if dtype == np.float64 and "range" in (column.metadata or {})
    }
    cells = frame[list(ranges)].to_numpy(float)
    low, high, optional = np.reshape(list(ranges.values()), (-1, 3)).T
    fits = np.isfinite(cells) & (cells >= low) & (cells <= high) | np.isnan(cells) & (optional > 0)
    return set(compress(ranges, fits.all(axis=0)))


def _fitting(cells: pd.Series, column: pa.Column) -> Any:
    """Left to itself, pandera would make 2 of 2.7, and a number of "1" or of True."""
    wanted, empty = kind(column), cells.isna().to_numpy()
    if wanted in "fi" and cells.dtype.kind in "fiu":
        fits = np.isfinite(cells.to_numpy(float))
        if wanted == "i":
            fits &= (cells % 1 == 0).to_numpy()
    elif wanted == "O" and isinstance(cells.dtype, pd.StringDtype):
        fits = ~empty
    else:
        fits = np.array([_fits(cell, wanted) for cell in cells], bool)
    return np.where(empty, column.nullable, fits)


def _fits(cell: Any, wanted: str) -> bool:
    if isinstance(cell, bool | np.bool_):
        return wanted == "b"
    if isinstance(cell, Real):
        return bool(np.isfinite(float(cell))) and (
            wanted == "f" or (wanted == "i" and cell % 1 == 0)
        )
    return wanted == "O" and isinstance(cell, str)


def _described(error: SchemaError, frame: pd.DataFrame) -> str:
    if not isinstance(error.check, pa.Check):
        return f"two rows have the same {' and '.join(error.schema.unique)}"
    if not isinstance(error.check_output, pd.Series):
        return str(error.check.error)
    row = int(error.check_output.argmin())
    if isinstance(error.schema, pa.Column):
        key = error.schema.name
        return f'row {row + 2}, {key}: "{frame[key][row]!s:.60}" {error.check.error}'
    return f"row {row + 2}: {error.check.error}"
