"""observations.csv: a column of times or dates, and a column for each series."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from rnought.inputs import dates
from rnought.inputs.cells import Cell, Grid, Row
from rnought.inputs.findings import Findings, listing, shortened
from rnought.inputs.grid import header_key, read_grids, surplus
from rnought.inputs.numbers import Convention, NumberError, convention_of, is_number, read_number
from rnought.inputs.quantities import looks_numeric
from rnought.inputs.text_file import guessed_encoding, refusal
from rnought.inputs.units import time_unit_named

MOST_SERIES = 100
MOST_VALUES = 100_000
_TIME_WORDS = ("time", "t", "times", "date", "dates", "datum", "fecha", "period")
# Words that may stand beside those in the header of the times, as in "date of onset".
_BESIDE = frozenset(
    {"in", "of", "the", "number", "no", "index", "epi", "iso", "calendar", "onset", "report"}
    | {"reported", "reporting", "notification", "sample", "observation", "start", "starting"}
    | {"beginning", "commencing", "end", "ending", "ended", "point"}
)
_SUMMARIES = ("total", "totals", "sum", "all", "mean", "average", "grand total")


@dataclass(frozen=True)
class Observations:
    """Rows in order of time. A series has None in a gap.

    `times` count `step`s: they are as typed, or for `dates` the steps since the first one.
    `step` is a unit of time, and empty where the file names none.
    """

    file: str
    heading: str
    step: str
    times: list[float]
    dates: list[datetime]
    places: list[str]
    series: dict[str, list[float | None]]

    @property
    def labels(self) -> list[str]:
        return list(map(dates.date_text, self.dates)) or [f"{time:.15g}" for time in self.times]

    def records(self) -> Iterator[tuple[str, float, str, str, float | None]]:
        """The rows of ingested/observations.csv."""
        days = self.labels if self.dates else [""] * len(self.times)
        for name, values in self.series.items():
            for time, day, value in zip(self.times, days, values, strict=True):
                yield name, time, day, self.step, value


def read_observations(path: Path, findings: Findings) -> Observations:
    """Raises InputError with all the problems of the file."""
    grid, header, column = _layout(read_grids(path))
    findings.warnings += guessed_encoding(grid.file, grid.encoding)
    own = Findings(warnings=findings.warnings)
    rows = [
        row for row in grid.rows if row.number > header.number and _is_data(row, header, column)
    ]
    if not rows:
        raise refusal(path, "there are no observations below the header", header.place)
    for row in rows:
        if fault := surplus(grid, header, row):
            own.fail(grid.file, row.place, fault)
    columns = _series_columns(grid.file, header, column, rows, own)
    if len(columns) > MOST_SERIES or len(columns) * len(rows) > MOST_VALUES:
        raise refusal(path, f"the limits are {MOST_SERIES} series and {MOST_VALUES:,} values")
    cells = [row[i] for row in rows for i in (column, *columns.values())]
    convention = convention_of(filter(is_number, cells), grid.delimiter)

    heading = header[column].text
    stamps = _stamps(grid.file, heading, rows, column, convention, own)
    series = {
        name: [_value(grid.file, row, name, row[i], convention, own) for row in rows]
        for name, i in columns.items()
    }
    own.raise_problems()

    order = sorted(range(len(rows)), key=stamps.__getitem__)
    days = [stamp for i in order if isinstance(stamp := stamps[i], datetime)]
    times = [stamp for i in order if isinstance(stamp := stamps[i], float)]
    step = dates.step_of(days) if days else _step_named(heading)
    findings.notes.append(
        f'{path.name}: "{heading}" holds {"dates" if days else step + "s" if step else "times"}, '
        f"and the series are {listing(columns)}"
    )
    return Observations(
        grid.file,
        heading,
        step,
        times or [dates.steps_between(days[0], day, step) for day in days],
        days,
        [rows[i].place for i in order],
        {name: [values[i] for i in order] for name, values in series.items()},
    )


def _layout(grids: list[Grid]) -> tuple[Grid, Row, int]:
    """The sheet, turned if the times run across the top, its header, and the column of times."""
    for grid in grids:
        for row in grid.rows[:50]:
            if not _time_columns(row) or sum(bool(cell.text) for cell in row.cells) < 2:
                continue
            first = _time_columns(row)[0]
            across = [cell for cell in row.cells[first + 1 :] if cell.text]
            if len(across) > 1 and all(map(_is_time, across)):
                below = tuple(other for other in grid.rows if other.number >= row.number)
                grid = Grid(grid.file, below, encoding=grid.encoding).turned()
                row = next(other for other in grid.rows if other.number == first + 1)
            return grid, row, _time_column(grid.file, row)
    # Dates need no header to be known for what they are.
    grid = grids[0]
    for row, following in zip(grid.rows[:50], grid.rows[1:], strict=False):
        if any(dates.readings(following[0])) and not _is_time(row[0]) and row[1].text:
            return grid, row, 0
    message = 'there is no column "time" or "date" with a series beside it; add a header such as '
    raise refusal(grid.file, message + '"time,cases"')


def _time_columns(row: Row) -> list[int]:
    return [i for i, cell in enumerate(row.cells) if _names_time(cell.text)]


def _names_time(heading: str) -> bool:
    """True for "time (days)", "Year" and "days since onset", but not for "cases per day"."""
    phrase = re.split(r"\b(?:since|after|from|post)\b", header_key(re.sub(r"\(.*", "", heading)))
    words = [word for word in phrase[0].split() if word not in _BESIDE]
    # A capital T, D or H alone is more often a compartment than a time.
    known = [w in _TIME_WORDS or (len(w) > 2 and time_unit_named(w)) for w in words]
    known[1:] = [k or time_unit_named(w) for k, w in zip(known[1:], words[1:], strict=True)]
    return bool(words) and all(known) and not (words[0] == "t" and heading.startswith("T"))


def _time_column(file: str, header: Row) -> int:
    found = _time_columns(header)
    for word in ("time", "date"):
        named = [i for i in found if word in header_key(header[i].text).split()]
        if len(named) == 1:
            return named[0]
    if len(found) > 1:
        both = listing(f'"{header[i].text}"' for i in found)
        message = f'{both} could each be the time; give it in one column named "time" or "date"'
        raise refusal(file, message, header.place)
    return found[0]


def _step_named(heading: str) -> str:
    words = re.split(r"\b(?:since|after|from|post|of)\b", header_key(heading))[0].split()
    return next(filter(None, map(time_unit_named, words)), "")


def _is_time(cell: Cell) -> bool:
    return is_number(cell) or any(dates.readings(cell))


def _is_data(row: Row, header: Row, column: int) -> bool:
    """Not a comment, a footnote, a row of units or of totals, or the header again."""
    first = next((cell.text for cell in row.cells if cell.text), "")
    if re.match(r"#(?![A-Z/]+[0!?]*$)", first) or header_key(row[column].text) in _SUMMARIES:
        return False
    others = [cell for i, cell in enumerate(row.cells) if i != column and header[i].text]
    return _is_time(row[column]) or any(map(looks_numeric, others))


def _series_columns(
    file: str, header: Row, time: int, rows: list[Row], findings: Findings
) -> dict[str, int]:
    columns: dict[str, int] = {}
    for i in range(max(len(row.cells) for row in (header, *rows))):
        name, cells = " ".join(header[i].text.split()), [row[i] for row in rows]
        if i == time or (not name and all(cell.blank for cell in cells)):
            continue
        if not name:
            reason = f"column {i + 1} has no header"
        elif _names_time(name):
            reason = f'the times come from "{header[time].text}" and not from "{shortened(name)}"'
        elif not any(map(looks_numeric, cells)):
            reason = f'"{shortened(name)}" has no numbers'
        else:
            if columns.setdefault(name, i) != i:
                findings.fail(file, header.place, f'"{shortened(name)}" is there twice; rename one')
            continue
        findings.warn(file, header.place, f"{reason}, so that column is not read")
    if not columns:
        findings.fail(file, header.place, "there is no series; add a column of numbers with a name")
    return columns


def _stamps(
    file: str, heading: str, rows: list[Row], column: int, marks: Convention, findings: Findings
) -> list[float] | list[datetime]:
    """The time of each row. Most of the column decides whether these are numbers or dates."""
    cells = [row[column] for row in rows]
    each = [dates.readings(cell) for cell in cells]
    stamps: list[float] | list[datetime] = []
    before = len(findings.problems)
    as_dates = 2 * sum(map(any, each)) > len(cells)
    numbers = []
    for row, cell, days in zip(rows, cells, each, strict=True):
        # Arithmetic is no time: 1/22 and 2020-21 are dates that lack a part.
        plain = not any(days) and is_number(cell) and not re.search(r"\d ?[-/] ?\d", cell.text)
        if not (any(days) if as_dates else plain):
            kind = "a date such as 2024-02-01" if as_dates else "a number, nor a date in full"
            fault = (
                f'"{shortened(cell.text)}" is not {kind}' if cell.text else "the time is missing"
            )
            remedy = "; write every time as a number, or every one as year-month-day"
            findings.fail(file, row.place, cell.fault or fault + remedy)
        elif not as_dates:
            numbers.append(_value(file, row, heading, cell, marks, findings) or 0.0)
    if len(findings.problems) > before:
        return stamps
    try:
        stamps = dates.settle(cells, each) if as_dates else numbers
    except dates.DateError as error:
        findings.fail(file, "", str(error))
    seen: dict[object, str] = {}
    for row, stamp in zip(rows, stamps, strict=False):
        if (place := seen.setdefault(stamp, row.place)) != row.place:
            remedy = "give each time one row, and each series a column of its own"
            findings.fail(file, row.place, f"{row[column].text} is also in {place}; {remedy}")
    return stamps


def _value(
    file: str, row: Row, name: str, cell: Cell, marks: Convention, findings: Findings
) -> float | None:
    if cell.blank or cell.text in (".", "..", "...", "…", "?"):
        return None
    try:
        return read_number(cell, marks)
    except NumberError as error:
        fault = str(error)
        if not cell.fault and "ambiguous" not in fault:
            fault = f'"{shortened(cell.text)}" is not a number; give one, or leave the cell empty'
        findings.fail(file, f"{row.place}, {shortened(name)}", fault)
        return None
