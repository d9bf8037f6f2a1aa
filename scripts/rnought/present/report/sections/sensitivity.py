"""Local sensitivity and control thresholds, then uncertainty and global sensitivity."""

import math
import re
from collections.abc import Iterator, Sequence

from rnought.present.report import document as d
from rnought.present.report.results import Row, Rows
from rnought.present.report.rounding import percent
from rnought.present.report.sections.checks import check_table
from rnought.present.report.summary import NEGLIGIBLE
from rnought.present.report.typeset import MISSING, R0, interval, number, r0_number
from rnought.present.report.writer import Writer, short_form, table

DUMMY = "(dummy)"
_TARGET_WORDS = {"peak": "peak of ", "peak_time": "time of the peak of ", "final": "final "}


def local_sensitivity(w: Writer) -> Iterator[d.Block]:
    yield d.Paragraph(
        [
            "The sensitivity index of ",
            d.Math("y"),
            " to a parameter ",
            d.Math("p"),
            " is ",
            d.Math(r"\Upsilon_{p} = (\partial y / \partial p)(p / y)", width=18),
            ". An index of −0.5 means that a rise of 1% in ",
            d.Math("p"),
            " lowers ",
            d.Math("y"),
            " by about 0.5%.",
        ]
    )
    yield from _indices(w)
    formulas = w.formulas("index(R0, ")
    sides = [(rf"\Upsilon_{{{w.symbol(p)}}}", short_form(row)) for p, row in formulas.items()]
    if sides:
        yield d.Aside("The formula of each index", list(w.equations(sides, "formulas.csv")))
    yield from w.by_scenario(
        lambda s: [
            *w.figures(f"{s}/figures", "sensitivity"),
            *_thresholds(w, s),
            *w.figures(f"{s}/figures", "r0_map"),
            *_endemic_indices(w, s),
        ]
    )
    if checks := check_table(w, "sensitivity", "Checks of the indices and thresholds."):
        yield d.Aside("Checks of the indices", checks)


def _indices(w: Writer) -> Iterator[d.Block]:
    sources = w.results.each("sensitivity.csv")
    tables = [{row["parameter"]: row for row in w.results.table(path)} for path in sources]
    indices = {p: [found[p].number("index") for found in tables] for p in w.model.parameters}
    idle = [p for p, values in indices.items() if all(abs(v) <= NEGLIGIBLE for v in values)]
    rows: list[tuple[list[d.Text], list[d.Text]]] = [
        ([w.name(p), w.description(p)], [_index(value) for value in indices[p]])
        for p in sorted(indices, key=lambda p: _by_size(indices[p][0]))
        if p not in idle and not all(map(math.isnan, indices[p]))
    ]
    yield from w.across_scenarios(["The sensitivity indices of ", R0, "."], ["", ""], rows, sources)
    if idle:
        yield d.Paragraph(["The index of ", R0, " is zero for ", w.names(idle, 30), "."])
    notes = (Rows(found.values()).distinct("note") for found in tables)
    yield from w.notes(
        {s: " ".join(filter(None, n)) for s, n in zip(w.results.scenarios, notes, strict=True)}
    )


def _index(value: float) -> d.Text:
    return number(0.0 if abs(value) <= NEGLIGIBLE else value, signed=True)


def _by_size(value: float) -> float:
    """A sort key: the largest first, and missing ones last."""
    return math.inf if math.isnan(value) else -float(f"{abs(value):.6g}")


def _thresholds(w: Writer, scenario: str) -> Iterator[d.Block]:
    path = f"{scenario}/thresholds.csv"
    found = [row for row in w.results.table(path) if row["critical_value"] or row["fold_value"]]
    found.sort(key=lambda row: (not row["relative_change"], abs(row.number("relative_change"))))
    rows = [
        [
            w.name(row["parameter"]),
            number(w.results.value(scenario, row["parameter"])),
            number(row.number("critical_value")),
            change(row.number("relative_change")),
            row["fold_value"] and number(row.number("fold_value")),
            row["fold_value"] and change(row.number("fold_relative_change")),
            w.prose(row["note"]),
        ]
        for row in found
    ]
    if rows:
        caption: d.Text = [
            "How far each parameter alone must move to bring ",
            R0,
            " to 1",
            w.within(scenario),
            ". For a parameter that is not listed, no such value was found.",
        ]
        header: list[d.Text] = [
            "",
            "Now",
            ["At ", R0, " = 1"],
            "Change",
            "At the fold",
            "Change",
            "",
        ]
        yield table(caption, header, rows, "lrrrrrl", [path])


def change(share: float) -> d.Text:
    if math.isnan(share):
        return MISSING
    if share >= 9:
        return ["× ", number(1 + share, 3)]
    return ("+" if share > 0 else "−") + percent(abs(share))


def _endemic_indices(w: Writer, scenario: str) -> Iterator[d.Block]:
    path = f"{scenario}/endemic_sensitivity.csv"
    if any(row["index"] for row in w.results.table(path)):
        yield from w.figures(f"{scenario}/figures", "endemic_sensitivity")
        yield d.Paragraph(["The indices of the endemic state are in ", d.file(path), "."])


def global_sensitivity(w: Writer) -> Iterator[d.Block]:
    yield from w.by_scenario(lambda scenario: list(_uncertainty(w, scenario)))
    if checks := check_table(w, "uncertainty", "Checks of the draws and the estimates."):
        yield d.Aside("Checks of the draws", checks)


def _uncertainty(w: Writer, scenario: str) -> Iterator[d.Block]:
    results, folder = w.results, f"{scenario}/figures"
    if design := results.check("uncertainty_design", scenario):
        yield d.Paragraph(w.prose(design["detail"]))
    if not (sampled := results.table(f"{scenario}/sampled_parameters.csv")):
        return
    files = d.joined(d.file(f"{scenario}/{n}.csv") for n in ("sampled_parameters", "samples"))
    origin = d.strong("The ranges are assumed") if sampled.where(origin="assumed") else ""
    yield d.Paragraph(
        [
            [origin, ", as the table gives none. "] if origin else "",
            ["The ranges and the draws are in ", files, "."],
        ]
    )
    if failed := results.table(f"{scenario}/failed_draws.csv"):
        left_out = len({(r["design"], r["draw number"]) for r in failed.where(outcome="left_out")})
        yield d.Paragraph(
            [
                f"{d.counted(left_out, 'draw')} lacked a result. " * bool(left_out),
                [
                    "Failed and degenerate draws are in ",
                    d.file(f"{scenario}/failed_draws.csv"),
                    ".",
                ],
            ]
        )
    yield from _spread(w, scenario)
    yield from w.figures(folder, "r0_distribution")
    yield from _global_indices(w, scenario)
    yield from w.figures(folder, "prcc", "sobol", "prcc_time", "bands")


def _spread(w: Writer, scenario: str) -> Iterator[d.Block]:
    path = f"{scenario}/uncertainty.csv"
    rows = [
        [
            _target(w, row["target"]),
            f"{row.number('draws'):,.0f}",
            (r0_number if row["target"] == "R0" else number)(row.number("median")),
            interval(row.number("low"), row.number("high")),
            w.prose(row["note"]),
        ]
        for row in w.results.table(path)
    ]
    if rows:
        header = ["", "Draws", "Median", "Central 95%", ""]
        yield table(
            ["The spread of the results", w.within(scenario), "."], header, rows, "lrrrl", [path]
        )


def _target(w: Writer, target: str) -> d.Text:
    found = re.fullmatch(r"(\w+)\((.+)\)", target)
    return [_TARGET_WORDS[found[1]], w.name(found[2])] if found else R0


def _global_indices(w: Writer, scenario: str) -> Iterator[d.Block]:
    sources = [f"{scenario}/prcc.csv", f"{scenario}/sobol.csv"]
    prcc, sobol = (w.results.table(path).where(target="R0") for path in sources)
    by_name = {row["parameter"]: row for row in sobol}
    rows = [
        [
            "dummy" if row["parameter"] == DUMMY else w.name(row["parameter"]),
            _estimate(row, "prcc", ("low", "high")),
            *(
                _estimate(by_name.get(row["parameter"], Row()), key, (f"{key}_low", f"{key}_high"))
                for key in ("S1", "ST")
            ),
        ]
        for row in sorted(prcc, key=lambda row: _by_size(row.number("prcc")))
    ]
    if any(cell for row in rows for cell in row[1:]):
        caption: d.Text = [
            ["Global sensitivity of ", R0, w.within(scenario), ", with 95% intervals. "],
            "The dummy is in no equation, so it shows the size of the noise.",
        ]
        header = ["", "PRCC", "Sobol, first order", "Sobol, total"]
        yield table(caption, header, rows, "lrrr", sources)


def _estimate(row: Row, key: str, ends: Sequence[str]) -> str:
    if not row[key]:
        return ""
    value, low, high = (f"{row.number(k):z.2f}".replace("-", "−") for k in (key, *ends))
    return f"{value} ({low}, {high})" if all(row[end] for end in ends) else value
