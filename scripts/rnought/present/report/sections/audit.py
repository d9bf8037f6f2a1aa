"""Which printed results follow from the equations."""

from collections.abc import Iterator

from rnought.inputs.parser import ExpressionError, parse
from rnought.present.report import document as d
from rnought.present.report.results import Row, Rows
from rnought.present.report.rounding import threshold_digits
from rnought.present.report.typeset import MISSING, R0, R0_CYCLE, number
from rnought.present.report.writer import Writer, table

# Every difference is listed, however many there are; of the other claims, this many.
_MOST_OTHERS = 400


def audit(w: Writer) -> Iterator[d.Block]:
    claims = w.results.table("audit.csv")
    if not claims:
        return
    yield d.Paragraph(
        [
            tally(claims),
            " A number agrees when it is right to its printed digits, and a formula when it is the "
            "same function. An explanation is given only where it reproduces what was printed.",
        ]
    )
    differing = sorted(claims.where(verdict="differs"), key=lambda r: r["crosses_one"] != "true")
    if numbers := [row for row in differing if not _is_formula(row)]:
        yield _table(w, "Printed values that differ from the computed ones.", numbers, len(numbers))
    for row in filter(_is_formula, differing):
        yield from _formula_claim(w, row)
    for verdict, words in (("not_checkable", "cannot be checked"), ("agrees", "agree")):
        if rows := claims.where(verdict=verdict):
            block = _table(w, f"Printed results that {words}.", rows, _MOST_OTHERS)
            yield d.Aside(f"The results that {words} ({len(rows):,})", [block])


def tally(claims: Rows) -> str:
    agree, differ, unchecked = (
        len(claims.where(verdict=verdict)) for verdict in ("agrees", "differs", "not_checkable")
    )
    if agree == len(claims):
        whole = (
            "The printed result agrees" if agree == 1 else f"All {agree:,} printed results agree"
        )
        return f"{whole} with the equations."
    parts = [
        f"{agree:,} agree{'s' * (agree == 1)} with the equations",
        *[f"{differ:,} differ{'s' * (differ == 1)}"] * bool(differ),
        *[f"{unchecked:,} cannot be checked"] * bool(unchecked),
    ]
    return f"Of {d.counted(len(claims), 'printed result')}, {d.plain(d.joined(parts))}."


def quantity(w: Writer, row: Row) -> d.Text:
    """What a claim is about, in words and symbols."""
    claim = w.results.claims[row["id"]]
    about, target = claim.about, w.math.cell(claim.about.target)
    words: dict[str, d.Text] = {
        "R0": R0,
        "R0_cycle": R0_CYCLE,
        "disease_free": ["disease-free ", target],
        "endemic": ["endemic ", target],
        "bound": ["bound of ", target],
        "trajectory": [target, " at ", d.Math("t"), " = ", number(about.time, 8)],
        "bifurcation": "bifurcation",
    }
    if claim.obstacle or about.kind not in words:
        return claim.quantity
    text = words[about.kind]
    if about.parameter:
        text = ["index of ", text, " to ", w.name(about.parameter)]
    changes = [[w.name(name), " = ", number(value, 8)] for name, value in about.changes]
    return [
        "formula of " * bool(claim.formula and about.kind != "bound"),
        text,
        [" with ", d.joined(changes)] if changes else "",
    ]


def computed(w: Writer, row: Row) -> d.Text:
    if row["computed_latex"]:
        return w.math.cell(row["computed"])
    try:
        value = float(row["computed"])
    except ValueError:
        return row["computed"] or MISSING
    # Two digits more than were printed show where a close miss lies.
    digits = sum(map(str.isdigit, row["printed"].lower().partition("e")[0].lstrip("+-−0.,")))
    return number(value, min(max(digits + 2, threshold_digits(value)), 10))


def _is_formula(row: Row) -> bool:
    return bool(row["printed_latex"] or row["computed_latex"])


def _table(w: Writer, caption: str, rows: list[Row], most: int) -> d.Table:
    several = len(w.results.scenarios) > 1
    cells: list[list[d.Text]] = [
        [
            quantity(w, row),
            [row["where"] or row["id"], [", ", d.code(row["scenario"])] * _has(row, several)],
            "formula" if _is_formula(row) else row["printed"],
            "formula" if row["computed_latex"] else computed(w, row),
            _explanation(w, row),
        ]
        for row in rows[:most]
    ]
    header = ["Quantity", "Where", "Printed", "Computed", "Explanation"]
    return table(caption, header, cells + [[]] * len(rows[most:]), "llrrl", ["audit.csv"], most)


def _has(row: Row, several: bool) -> bool:
    return several and bool(row["scenario"])


def _explanation(w: Writer, row: Row) -> d.Text:
    if row["crosses_one"] != "true":
        return w.prose(row["explanation"])
    return [d.Styled("Crosses 1.", "bad"), " ", w.prose(row["explanation"])]


def _formula_claim(w: Writer, row: Row) -> Iterator[d.Block]:
    place = row["where"] or row["id"]
    yield d.Paragraph([d.strong(["The ", quantity(w, row)]), f" ({place}). ", _explanation(w, row)])
    for key in ("printed", "computed"):
        if row[key]:
            yield _shown(w, key.capitalize(), row[key])


def _shown(w: Writer, label: str, text: str) -> d.Block:
    try:
        formula = w.math.formula(parse(text, derived=True))
    except ExpressionError:
        return d.Paragraph([f"{label}: ", d.code(text)])
    return d.Equations([d.Math(rf"\text{{{label}:}}\quad", *formula.pieces, width=formula.width)])
