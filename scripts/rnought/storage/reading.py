"""Reading back the CSVs that rnought wrote."""

import re
from collections.abc import Collection
from pathlib import Path

import pandas as pd

_GUARD = re.compile(r"^'(?=[\s']*[-=+@]|\t)")


def read_table(path: Path, text: Collection[str] = ()) -> pd.DataFrame:
    """A result table. Empty cells are NaN in numeric columns, and "" in text columns.

    Name in `text` the columns that must stay text even when they are empty or look like numbers.
    """
    frame = pd.read_csv(
        path,
        encoding="utf-8",
        keep_default_na=False,
        na_values=[""],
        dtype=dict.fromkeys(text, str),
    )
    for key in frame.columns:
        if key in text or (len(frame) and pd.api.types.infer_dtype(frame[key]) == "string"):
            frame[key] = frame[key].fillna("").str.replace(_GUARD, "", regex=True)
    return frame.rename(columns=lambda key: _GUARD.sub("", key))
