"""Signs that a number is not in the unit that it will be taken to have."""

from collections.abc import Sequence

from rnought.inputs.dimensions import needed_powers
from rnought.inputs.findings import Findings, listing, shortened
from rnought.inputs.headers import is_numeric, read_heading
from rnought.inputs.layout import Section
from rnought.inputs.model import Model
from rnought.inputs.quantities import looks_numeric
from rnought.inputs.table_rows import TableRow
from rnought.inputs.units import UnitError, read_unit, times_mentioned


def common_time_unit(rows: Sequence[TableRow], file: str, findings: Findings) -> str:
    """The time unit of a model that names none: that of its table."""
    quantities = (q for row in rows for q in (*row.values.values(), *(row.span or ())))
    times = sorted({quantity.unit.time for quantity in quantities} - {""})
    if len(times) > 1:
        findings.fail(
            file,
            "",
            f"the units use {listing(time + 's' for time in times)}, and the model has no time "
            f'unit to convert them to; add "time_unit: {times[0]}" or another to model.yaml',
        )
    elif times:
        findings.notes.append(f"The model names no time unit, so it takes the table's: {times[0]}")
    return times[0] if times else ""


def check_units(rows: Sequence[TableRow], model: Model) -> None:
    time_unit = model.time_unit
    units = {row.name: row.values["value"].unit for row in rows if "value" in row.values}
    # "Probability per day" is a phrase, not a dimension.
    stated = {p: units[p].power for p in model.parameters if p in units and not _is_share(model, p)}
    suspect = any(unit.power or unit.strange_words for unit in units.values())
    needed = needed_powers(model, stated) if suspect else {}
    for row in rows:
        if value := row.values.get("value"):
            unit, text = value.unit, shortened(value.unit_text)
            wanted = needed.get(row.name, set())
            if unit.power and -unit.power in wanted and unit.power not in wanted:
                has, use = ("duration", "rate") if unit.power > 0 else ("rate", "duration")
                row.warn(
                    f'the unit "{text}" is that of a {has}, but the equations use {row.name} as a '
                    f"{use}; mend the unit, or give 1/({shortened(row.typed['value'])}) with the "
                    f"unit of a {use}"
                )
            if unit.strange_words and not unit.power and (wanted - {0} or not wanted):
                _warn_of_strange(row, text, unit.strange_words, time_unit, bool(wanted))
            _check_scale(row, time_unit)
            if not unit.power and row.name in stated:
                _check_prose(row, time_unit)


def _is_share(model: Model, parameter: str) -> bool:
    return model.kinds.get(parameter) == "probability"


def _warn_of_strange(
    row: TableRow, text: str, strange: list[str], time_unit: str, needs_time: bool
) -> None:
    if needs_time or any(power < 0 for _, power in row.values["value"].unit.things):
        row.warn(
            f'"{strange[-1]}" in the unit "{text}" is not a known unit of time, so the value is '
            f"not converted; if it is one, write the value per {time_unit or 'unit of time'}"
        )


def _check_scale(row: TableRow, time_unit: str) -> None:
    value = row.values["value"]
    text = shortened(value.unit_text)
    if value.is_bare_percentage and 0 < value.number <= 1:
        row.warn(
            f'with the unit "{text}", {value.number:g} is read as {value.number / 100:g}; if it is '
            'already a fraction, remove the "%"'
        )
    if value.unit.scale != 1:
        row.warn(
            f'the number in the unit "{text}" was applied, a factor of '
            f"{float(value.unit.scale):.6g}; check that the equations expect this"
        )
    if row.kind == "probability" and value.unit.time not in ("", time_unit):
        row.fail(
            f'a probability "{text}" does not scale with time as a rate does; give it per '
            f'{time_unit}, or empty its "kind" if it is a rate'
        )


def _check_prose(row: TableRow, time_unit: str) -> None:
    """A unit that stands only in a description is not converted."""
    source = row.section.columns.get("source")
    prose = " ".join(cell.text for i, cell in enumerate(row.row.cells) if i != source)
    times = times_mentioned(prose)
    if time_unit and times and time_unit not in times:
        row.warn(
            f"the row speaks of {min(times)}s but has no unit of time, so its value is not converted "
            f'to {time_unit}s; if it should be, fill the column "unit"'
        )


def check_headings(
    section: Section, rows: Sequence[TableRow], time_unit: str, findings: Findings
) -> None:
    """A unit in a header, a title or a footnote may hold for some rows and not for others."""
    file, header = section.grid.file, section.header
    for role, position in section.columns.items():
        text = header[position].text if header and is_numeric(role) and ":" not in role else ""
        if _changes_numbers(read_heading(text).remark, text, time_unit):
            findings.fail(
                file,
                section.place(header),
                f'the header "{shortened(text)}" holds a unit, which need not suit every row; move '
                'it to a column "unit", in the rows that have it',
            )
    bare = any(
        not value.unit.power and row.kind != "probability" and not row.name.endswith("(0)")
        for row in rows
        for value in row.values.values()
    )
    named = {row.row.number for row in rows}
    for line in section.grid.rows if bare and time_unit else ():
        is_header = header and line.number == header.number
        if line.number not in named and not is_header and not any(map(looks_numeric, line.cells)):
            times = times_mentioned(" ".join(cell.text for cell in line.cells))
            if times and time_unit not in times:
                findings.warn(
                    file,
                    section.place(line),
                    f"this text speaks of {min(times)}s, but values with no unit of their own are "
                    f'taken to be in {time_unit}s; to convert them, fill a column "unit"',
                )


def _changes_numbers(remark: str, header: str, time_unit: str) -> bool:
    if time_unit and times_mentioned(header) - {time_unit}:
        return True
    try:
        unit = read_unit(remark, time_unit)
    except UnitError:
        return False
    return unit.scale != 1 or unit.percent or bool(time_unit and unit.time not in ("", time_unit))
