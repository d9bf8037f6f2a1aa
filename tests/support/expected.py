"""Compare a model's results with the rows of its expected.csv."""

import csv

import pytest

from support.models import ROOT


def read_rows(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def expectations(case, *files):
    """The `row` of each picks rows of a result, as in `kind=endemic;stable=true`."""
    rows = read_rows(ROOT / "tests/cases" / case / "expected.csv")
    return [row for row in rows if not files or row["file"] in files]


def agrees(cell, wanted, tolerance):
    try:
        number = float(wanted)
    except ValueError:
        return cell == wanted
    return cell != "" and float(cell) == pytest.approx(number, rel=1e-12, abs=tolerance)


def assert_expected(results, wanted):
    """`results` is results/<model>, or any folder laid out like it."""
    assert wanted
    faults = []
    for want in wanted:
        rows = read_rows(results / want["scenario"] / want["file"])
        for key, value in (part.split("=") for part in want["row"].split(";")):
            rows = [row for row in rows if agrees(row[key], value, 1e-9)]
        cells = [len(rows)] if want["column"] == "#rows" else [row[want["column"]] for row in rows]
        if len(cells) != 1 or not agrees(cells[0], want["value"], float(want["tolerance"] or 0)):
            faults.append(f"{want} but found {cells}")
    assert not faults, "\n".join(faults)
