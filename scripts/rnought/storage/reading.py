"""The one reader of the CSVs that rnought wrote. A table must still fit its schema."""

import csv
import os
import re
from pathlib import Path

import pandas as pd
import pandera.pandas as pa

from rnought.errors import RnoughtError
from rnought.storage.validation import MisfitError, check_header, kind, validated

# The apostrophe that keeps a spreadsheet from running a cell.
_GUARD = re.compile(r"^'(?=[\s']*[-=+@]|\t)")
_FLAGS = {"true": True, "false": False, "": None}
_SMALL, _MOST_KEPT = 100_000, 300
_READ: dict[tuple[int, bytes], tuple[pa.DataFrameSchema, pd.DataFrame]] = {}
# A formula written out in full can be longer than the csv module expects of a cell.
csv.field_size_limit(2**31 - 1)


class ResultError(RnoughtError):
    """A result cannot be read, or is no longer as it was written."""


def read_table(path: Path, table: pa.DataFrameSchema) -> pd.DataFrame:
    """A result, with the types of its schema. An empty cell is "" in text, and else missing."""
    try:
        if path.stat().st_size > _SMALL:
            return _checked(path, table)
        # One process does many jobs, and several of them read the same table.
        if (key := (id(table), path.read_bytes())) not in _READ:
            if len(_READ) >= _MOST_KEPT:
                del _READ[next(iter(_READ))]
            _READ[key] = table, _checked(path, table)  # the table is kept, and so is its id
        return _READ[key][1].copy()
    except OSError as error:
        raise ResultError(
            f"{path} cannot be read: {error.strerror}.\n"
            "  Close any program that has it open, and run again."
        ) from error
    except (UnicodeError, csv.Error, pd.errors.ParserError):
        fault = "it is not a CSV file in UTF-8"
    except MisfitError as error:
        fault = str(error)
    raise ResultError(
        f"{path} is not as rnought wrote it: {fault}.\n"
        "  Delete it and run again, which makes it anew. To work on a result in a spreadsheet, "
        "save a copy under another name."
    )


def header_of(path: Path) -> list[str]:
    with path.open(encoding="utf-8", errors="replace", newline="") as file:
        return [_GUARD.sub("", key) for key in next(csv.reader(file), [])]


def _checked(path: Path, table: pa.DataFrameSchema) -> pd.DataFrame:
    _check_shape(path, table)
    return validated(_cells(path, table), table)


def _check_shape(path: Path, table: pa.DataFrameSchema) -> None:
    """pandas would fill a short row with empty cells, and take a number that is cut short."""
    with path.open(encoding="utf-8", newline="") as file:
        rows = csv.reader(file, strict=True)
        header = next(rows, [""])
        if "".join(header).startswith("\ufeff"):
            raise MisfitError("a spreadsheet has saved it again, and may have rounded its numbers")
        check_header([_GUARD.sub("", key) for key in header], table)
        for place, row in enumerate(rows, 2):
            if len(row) != len(header):
                raise MisfitError(f"row {place} has {len(row)} cells for {len(header)} columns")
    with path.open("rb") as raw:
        raw.seek(-1, os.SEEK_END)
        if raw.read() != b"\n":
            raise MisfitError("its last row is cut short")


def _cells(path: Path, table: pa.DataFrameSchema) -> pd.DataFrame:
    """A cell that is not of its column's kind stays text, so that validation can name it."""
    kinds = {key: kind(column) for key, column in table.columns.items()}
    numeric = [key for key in kinds if kinds[key] in "fi"]
    frame = pd.read_csv(
        path,
        encoding="utf-8",
        header=0,
        names=list(kinds),
        dtype={key: str for key in kinds if kinds[key] in "bO"},
        keep_default_na=False,
        na_values={key: [""] for key in numeric},
        low_memory=False,
    )
    for key, wanted in kinds.items():
        cells = frame[key]
        if wanted == "O":
            frame[key] = cells.str.replace(_GUARD, "", regex=True)
        elif wanted == "b":
            frame[key] = pd.Series([_FLAGS.get(cell, cell) for cell in cells], dtype=object)
        elif cells.dtype.kind == "O":
            numbers = pd.to_numeric(cells, errors="coerce")
            frame[key] = cells.astype(object).where(numbers.isna(), numbers)
    return frame
