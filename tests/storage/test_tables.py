"""What the writer refuses, what the reader refuses, and that all else comes back as it was."""

import math
import os
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rnought.fitting.schemas import ESTIMATES
from rnought.reproduction.schemas import R0
from rnought.storage.reading import ResultError, read_table
from rnought.storage.validation import MisfitError
from rnought.storage.writing import flag, integer, number, schema, text, write_table
from rnought.uncertainty.schemas import PRCC

TABLE = schema(
    {"name": text(), "count": integer(), "stable": flag(optional=True), "x": number(optional=True)},
    unique=["name"],
)
GOOD = {"name": "β", "count": 2, "stable": True, "x": 0.125}
NAN = math.nan


@pytest.mark.parametrize(
    ("table", "rows", "fault"),
    [
        (TABLE, [{"name": "a", "count": 2, "stable": True, "X": 1.0}], '"x" is missing, and the'),
        (TABLE, [GOOD | {"y": 1.0}], 'the column "y" does not belong'),
        (TABLE, pd.DataFrame([GOOD]).iloc[:, ::-1], "out of order"),
        (TABLE, [("a", 2, True, 1.0), ("b", 2, True)], "row 3 has 3 cells for 4 columns"),
        (TABLE, [GOOD | {"count": 2.7}], 'row 2, count: "2.7" is not a whole number'),
        (TABLE, pd.DataFrame([GOOD | {"count": 2.7}]), '"2.7" is not a whole number'),
        (TABLE, [GOOD | {"count": True}], '"True" is not a whole number'),
        (TABLE, [GOOD | {"count": -1}], 'count: "-1" is below 0'),
        (TABLE, [GOOD | {"count": None}], "an empty cell is not a whole number"),
        (TABLE, [GOOD | {"x": "1.5"}], '"1.5" is not a number'),
        (TABLE, [GOOD | {"x": 1 + 2j}], "is not a number"),
        (TABLE, [GOOD | {"x": math.inf}], '"inf" is not a number'),
        (TABLE, [GOOD | {"stable": 1}], '"1" is not true or false'),
        (TABLE, [GOOD | {"name": None}], "an empty cell is not text"),
        (TABLE, [GOOD | {"name": ("a", "b")}], "is not text"),
        (TABLE, [GOOD, GOOD], "two rows have the same name"),
        (R0, [("R0", -0.5, "ok", "", "numeric")], "row 2: a reproduction number cannot be neg"),
        (R0, [("R0", NAN, "ok", "", "numeric")], "value must be empty where"),
        (
            R0,
            [("R0", 2.0, "ok", "", ""), ("R0_cycle", 4.0, "undefined", "", "")],
            "row 3: value must be empty where",
        ),
        (R0, [("R0", 2.0, "fine", "", "")], 'status: "fine" is not one of ok,'),
        (R0, [("R0", 2.0, "ok", "", ""), ("R0[I]", -1.0, "ok", "", "")], "row 3: a reproduction"),
        (R0, [("growth_rate", -1.0, "ok", "", "")], "it has no row for R0"),
        (R0, [], "it has no row for R0"),
        (PRCC, [("R0", "a", 1.5, 0, 1, 0, "ok", "")], 'prcc: "1.5" is above 1'),
        (PRCC, [("R0", "a", NAN, 0, 1, 0, "ok", "")], "prcc must be empty where"),
        (ESTIMATES, [("a", "parameter", NAN, 0, 1, "ok", "", 0, 1)], "estimate must be empty"),
    ],
)
def test_rows_that_do_not_fit_are_not_written(tmp_path, table, rows, fault):
    with pytest.raises(MisfitError, match=re.escape(fault)):
        write_table(tmp_path / "t.csv", rows, table)
    assert not list(tmp_path.iterdir())


def test_the_spelling_of_a_file(tmp_path):
    rows = [("=1+1", 2.0, np.True_, -0.0), ('a,"b"', np.int64(3), None, None), ("-2", 0, False, 3)]
    write_table(path := tmp_path / "t.csv", rows, TABLE)
    lines = ["name,count,stable,x", "'=1+1,2,true,0.0", '"a,""b""",3,,', "-2,0,false,3.0", ""]
    assert path.read_bytes() == "\n".join(lines).encode()


names = st.text(st.characters(exclude_categories=["Cs"], exclude_characters="\r\0")) | (
    st.sampled_from(["", "NA", "nan", "007", "true", "1e5", "=A1", "'=A1", "\tx", " ", "a\n\nb"])
)
floats = st.floats(allow_nan=False, allow_infinity=False)
rows = st.tuples(names, st.integers(0, 2**53), st.none() | st.booleans(), st.none() | floats)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(rows, max_size=5, unique_by=lambda row: row[0]))
def test_every_cell_comes_back_exactly(tmp_path_factory, rows):
    write_table(path := tmp_path_factory.getbasetemp() / "back.csv", rows, TABLE)
    found = read_table(path, TABLE).itertuples(index=False)
    assert [tuple(None if pd.isna(cell) else cell for cell in row) for row in found] == rows


SAVED = "name,count,stable,x\nβ,2,true,0.125\nb,3,,1.5\n"


@pytest.mark.parametrize(
    ("content", "fault"),
    [
        (SAVED.replace("stable", "is_stable"), '"stable" is missing, and the column "is_stable"'),
        (SAVED.replace(",x", ",x,x"), "repeated or out of order"),
        (SAVED.replace(",", ";").replace(".", ","), 'the column "name" is missing'),
        (SAVED.encode("utf-8-sig"), "a spreadsheet has saved it again"),
        (SAVED.encode("cp1253"), "not a CSV file in UTF-8"),
        (SAVED.encode("utf-16"), "not a CSV file in UTF-8"),
        (SAVED.replace("true", "TRUE"), 'row 2, stable: "TRUE" is not true or false'),
        (SAVED.replace("1.5", '"1,5"'), 'row 3, x: "1,5" is not a number'),
        (SAVED.replace("1.5", "01-May"), 'row 3, x: "01-May" is not a number'),
        (SAVED.replace("1.5", "#N/A"), 'row 3, x: "#N/A" is not a number'),
        (SAVED.replace("1.5", "nan"), 'row 3, x: "nan" is not a number'),
        (SAVED.replace(",3,", ",2.7,"), 'row 3, count: "2.7" is not a whole number'),
        (SAVED.replace(",0.125", ""), "row 2 has 3 cells for 4 columns"),
        (SAVED.replace("0.125", "0,125"), "row 2 has 5 cells for 4 columns"),
        (SAVED.replace("\nb,", "\nβ,"), "two rows have the same name"),
        (SAVED[:-3], "its last row is cut short"),
        ("", 'the column "name" is missing'),
    ],
)
def test_an_altered_result_is_named_with_a_remedy(tmp_path, content, fault):
    path = tmp_path / "t.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    with pytest.raises(ResultError, match=re.escape(fault)) as caught:
        read_table(path, TABLE)
    assert str(path) in str(caught.value) and "Delete it and run again" in str(caught.value)


def test_a_missing_result_is_named(tmp_path):
    with pytest.raises(ResultError, match=r"t\.csv cannot be read"):
        read_table(tmp_path / "t.csv", TABLE)


def test_the_line_ends_of_a_clone_on_windows_change_nothing(tmp_path):
    (path := tmp_path / "t.csv").write_bytes(SAVED.replace("\n", "\r\n").encode())
    assert read_table(path, TABLE)["x"].tolist() == [0.125, 1.5]


def test_a_table_that_is_read_again_follows_its_file_and_its_schema(tmp_path):
    path = tmp_path / "table.csv"
    write_table(path, [GOOD], TABLE)
    first = read_table(path, TABLE)
    first.loc[0, "x"] = 9.0
    assert read_table(path, TABLE)["x"][0] == 0.125
    with pytest.raises(ResultError, match="is below 1"):
        read_table(path, schema(TABLE.columns | {"x": number(1)}))
    status = path.stat()
    path.write_bytes(path.read_bytes().replace(b"0.125", b"0.375"))
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert read_table(path, TABLE)["x"][0] == 0.375
