"""Writing a CSV: checked against its schema, at full precision, safe in a spreadsheet."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pandera.pandas as pa

from rnought.storage.files import write_text

_LOOKS_LIKE_FORMULA = re.compile(r"[\s']*[-=+@]|[\t\r]")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_FINITE = pa.Check(np.isfinite, error="finite")


def text(*allowed: str) -> pa.Column:
    """Text, never missing but perhaps empty; one of `allowed` where any are given."""
    return pa.Column(str, checks=[pa.Check.isin(allowed)] if allowed else [])


def expression() -> pa.Column:
    """Text in the input language."""
    return pa.Column(str, metadata={"guard": "({})"})


def latex() -> pa.Column:
    return pa.Column(str, metadata={"guard": "{{{}}}"})


def number(*checks: pa.Check, optional: bool = False) -> pa.Column:
    """A finite number. Where `optional`, NaN or None is written as an empty cell."""
    return pa.Column(float, checks=[_FINITE, *checks], nullable=optional)


def integer() -> pa.Column:
    return pa.Column(int)


def flag(*, optional: bool = False) -> pa.Column:
    """Written as true or false."""
    return pa.Column("boolean", nullable=optional)


def schema(columns: Mapping[str, pa.Column], unique: Sequence[str] = ()) -> pa.DataFrameSchema:
    """Exactly these columns, in this order. No two rows agree in all of `unique`."""
    return pa.DataFrameSchema(
        dict(columns), strict=True, ordered=True, coerce=True, unique=list(unique) or None
    )


def write_table(
    path: Path,
    rows: pd.DataFrame | Iterable[Sequence[Any]] | Iterable[Mapping[str, Any]],
    table: pa.DataFrameSchema,
    *,
    only_if_changed: bool = False,
) -> None:
    """Write a frame, or rows that are tuples in the schema's order or dictionaries."""
    if not isinstance(rows, pd.DataFrame):
        rows = pd.DataFrame(list(rows), columns=list(table.columns))
    frame = table.validate(rows.reset_index(drop=True))
    for key, column in table.columns.items():
        if pd.api.types.is_bool_dtype(frame[key]):
            frame[key] = frame[key].map({True: "true", False: "false"})
        elif pd.api.types.is_float_dtype(frame[key]):
            frame[key] += 0.0  # no "-0.0"
        elif not pd.api.types.is_numeric_dtype(frame[key]):
            guard = (column.metadata or {}).get("guard", "'{}")
            frame[key] = [_guarded(cell, guard) for cell in frame[key]]
    frame.columns = pd.Index([_guarded(key, "'{}") for key in frame.columns])
    content = frame.to_csv(index=False, lineterminator="\n")
    write_text(path, content, only_if_changed=only_if_changed)


def _guarded(cell: str, guard: str) -> str:
    """Keep a spreadsheet from running text as a formula.

    Prose gets a leading apostrophe. Mathematics gets brackets, so that it still means the same.
    """
    cell = cell.replace("\r\n", "\n").replace("\r", "\n")
    if _LOOKS_LIKE_FORMULA.match(cell) and not _NUMBER.fullmatch(cell):
        return guard.format(cell)
    return cell
