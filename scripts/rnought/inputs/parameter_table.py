"""The parameter table: from its file to scenarios and ranges in the model's time unit."""

import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from rnought.inputs.cells import Cell
from rnought.inputs.expression import initial_name
from rnought.inputs.findings import Findings, shortened
from rnought.inputs.grid import read_grids
from rnought.inputs.headers import BASELINE, TableOptions
from rnought.inputs.layout import Section, find_sections
from rnought.inputs.model import Model
from rnought.inputs.numbers import Convention, NumberError
from rnought.inputs.quantities import Quantity, looks_numeric, read_quantity
from rnought.inputs.table_checks import Reading, check_numbers
from rnought.inputs.table_names import TableNames
from rnought.inputs.table_rows import TableRow, number_convention, read_row
from rnought.inputs.table_scenarios import Source, scenario_sources
from rnought.inputs.text_file import guessed_encoding
from rnought.inputs.unit_checks import check_headings, check_units, common_time_unit
from rnought.inputs.units import UnitError
from rnought.inputs.values import Range, Scenario
from rnought.inputs.yaml_entry import Entry


@dataclass(frozen=True)
class ParameterTable:
    """`model` has gained its kinds, and `records` are the rows of parameters.csv.

    Where the table has problems, a value that could not be read is NaN.
    """

    model: Model
    scenarios: dict[str, Scenario]
    ranges: dict[str, Range]
    records: list[dict[str, Any]]
    typed_units: dict[str, str]

    def read_value(self, entry: Entry, name: str) -> float | None:
        """Another value for `name`, typed in the unit of its row unless it brings its own."""
        time_unit, unit = self.model.time_unit, self.typed_units.get(name, "")
        if not isinstance(entry.value, str):
            entry.fail("this needs a number")
            return None
        try:
            quantity = read_quantity(Cell(entry.value), unit, Convention(), time_unit)
            value = quantity.converted(time_unit)
        except (NumberError, UnitError) as error:
            entry.fail(str(error))
            return None
        low, high = self.model.bounds(name)
        if not low <= value <= high:
            fault = "is not a probability (0 to 1)" if high == 1 else "is negative"
            entry.fail(f"{entry.value} {fault}, which the kind of {name} in the table rules out")
            return None
        if conversion := quantity.conversion(time_unit):
            entry.findings.notes.append(f"{entry.key}: {entry.value} is {value:.6g} ({conversion})")
        return value


def read_parameter_table(
    path: Path, model: Model, options: TableOptions, findings: Findings, fitting: bool = False
) -> ParameterTable:
    """Raises InputError where the file or its columns cannot be made out."""
    names = TableNames(model)
    grids = read_grids(path, names.find)
    findings.warnings += guessed_encoding(str(path), grids[0].encoding)
    sections = find_sections(grids, names.find, options, findings)
    rows = _rows(sections, names, findings)
    convention = number_convention(sections)
    for row in rows:
        read_row(
            row, names.read(row.section.cell(row.row, "name").text)[1], convention, model.time_unit
        )
    sources = scenario_sources(sections, rows, options, fitting, findings)
    baseline = {name: row for name, (row, _) in sources[BASELINE].items()}
    model = replace(
        model,
        time_unit=model.time_unit or common_time_unit(rows, str(path), findings),
        kinds={p: baseline[p].kind for p in model.parameters if p in baseline and baseline[p].kind},
    )
    numbers = _converted(rows, baseline, model.time_unit)
    check_units(rows, model)
    for section in sections:
        check_headings(
            section, [r for r in rows if r.section is section], model.time_unit, findings
        )
    ranges = {
        n: span for n in names.wanted if n in baseline and (span := _range(baseline[n], numbers))
    }
    scenarios, records = {}, []
    for scenario, own in sources.items():
        chosen = {name: own.get(name) or sources[BASELINE].get(name) for name in names.wanted}
        values = {
            n: numbers.get((id(s[0]), s[1]), math.nan) if s else math.nan for n, s in chosen.items()
        }
        scenarios[scenario] = Scenario(
            scenario,
            {p: values[p] for p in model.parameters},
            {c: values[initial_name(c)] for c in model.compartments},
        )
        for name, source in chosen.items():
            if source and not math.isnan(value := values[name]):
                record = _record(source, baseline.get(name, source[0]), ranges.get(name), model)
                records.append({"scenario": scenario, "name": name, "value": value} | record)
                if name in own:
                    _note_value(records[-1], source[0])
    units = {
        n: row.values["value"].unit_text for n, row in baseline.items() if "value" in row.values
    }
    return ParameterTable(model, scenarios, ranges, records, units)


def _rows(sections: list[Section], names: TableNames, findings: Findings) -> list[TableRow]:
    """The rows that the model needs. Headings and footnotes have no number, and are passed over."""
    rows, spare = [], dict[str, str]()
    for section in sections:
        for row in section.rows:
            text = section.cell(row, "name").text
            if name := names.find(text):
                rows.append(TableRow(name, section, row, findings))
            elif looks_numeric(section.cell(row, "value")) and not text.startswith(("#", "%")):
                spare.setdefault(shortened(text) or "a value with no name", section.place(row))
    explicit = {row.name for row in rows if not names.compartments.find(row.text("name"))}
    valued = {row.name for row in rows if row.text("value")}
    for row in (row for row in rows if row.name in explicit and row.text("value")):
        if names.compartments.find(row.text("name")):
            spare[row.text("name")] = row.place
    rows = [
        row
        for row in rows
        if row.name not in explicit or not names.compartments.find(row.text("name"))
        if row.name not in valued or any(map(looks_numeric, row.row.cells)) or row.text("value")
    ]
    names.report_missing({row.name for row in rows}, spare, sections[0].grid.file, findings)
    return rows


# A converted number for each row, by its id, and role.
Numbers = dict[tuple[int, str], float]


def _converted(rows: list[TableRow], baseline: dict[str, TableRow], time_unit: str) -> Numbers:
    readings = []
    for row in rows:
        row.kind = baseline.get(row.name, row).kind
        ends = dict(zip(("min", "max"), row.span or (), strict=False))
        for role, quantity in (row.values | ends).items():
            number = row.attempt(role, Quantity.converted, quantity, time_unit)
            if number is not None:
                shown = f"{quantity.number:.15g}"
                shown += f" {quantity.unit_text}" * (number != quantity.number)
                readings.append(Reading(row, role, number, shown))
    check_numbers(readings)
    return {(id(reading.row), reading.role): reading.number for reading in readings}


def _range(row: TableRow, numbers: Numbers) -> Range | None:
    low, high = (numbers.get((id(row), end), 0.0) for end in ("min", "max"))
    if row.distribution not in ("", "fixed") and not row.span:
        row.warn(f"there is no range, so the {row.distribution} distribution is not used")
    if low >= high or row.distribution == "fixed":
        return None
    return Range(low, high, row.distribution or "uniform")


def _record(source: Source, baseline: TableRow, span: Range | None, model: Model) -> dict[str, Any]:
    row, role = source
    quantity = row.values[role]
    return {
        "unit": quantity.converted_unit(model.time_unit),
        "kind": baseline.kind,
        "min": span and span.low,
        "max": span and span.high,
        "distribution": span.distribution if span else "",
        "description": row.text("description") or baseline.text("description"),
        "source": row.text("source"),
        "typed_value": row.typed[role],
        "typed_unit": quantity.unit_text,
        "conversion": quantity.conversion(model.time_unit),
    }


def _note_value(record: dict[str, Any], row: TableRow) -> None:
    value, low, high = record["value"], record["min"], record["max"]
    scenario = "" if record["scenario"] == BASELINE else f"in {record['scenario']}, "
    amount = f"{value:.6g} {record['unit']}".strip()
    if record["conversion"]:
        row.findings.notes.append(
            f"{row.place}, {row.name}: {scenario}{record['typed_value']} is {amount} "
            f"({record['conversion']})"
        )
    # Arithmetic in a cell may miss the end of its range by a rounding error.
    slack = 1e-12 * abs(value)
    if low is not None and not low - slack <= value <= high + slack:
        row.warn(f"{scenario}{amount} lies outside its range, {low:.6g} to {high:.6g}")
