"""A model's folder, read as a whole."""

import csv
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from rnought.errors import Problem
from rnought.inputs import settings as s
from rnought.inputs.model import Model
from rnought.inputs.parser import parse
from rnought.inputs.values import Range, Scenario


@dataclass(frozen=True)
class ModelFolder:
    model: Model
    scenarios: dict[str, Scenario]
    ranges: dict[str, Range]
    labels: s.Labels
    settings: s.Settings
    parameters: list[dict[str, Any]]
    warnings: tuple[Problem, ...] = ()


def _number(text: str) -> float:
    top, _, bottom = text.partition("/")
    return float(top) / float(bottom or 1)


def read_folder(path: Path) -> ModelFolder:
    data = yaml.load((path / "model.yaml").read_text("utf-8"), yaml.BaseLoader)
    with (path / "parameters.csv").open(encoding="utf-8", newline="") as file:
        rows = {row["name"]: row for row in csv.DictReader(file, restval="")}
    sections: dict[str, Any] = {
        key: {name: parse(text) for name, text in data.get(key, {}).items()}
        for key in ("equations", "definitions", "outputs", "new_infections", "disease_free")
    }
    model = Model(
        **sections,
        infected=tuple(data["infected"]),
        populations={k: tuple(v) for k, v in data.get("populations", {}).items()},
        import_parameters=tuple(data["import_parameters"]) if "import_parameters" in data else None,
        period=parse(data["period"]) if "period" in data else None,
        kinds={k: row["kind"] for k, row in rows.items() if row.get("kind")},
        time_unit=data.get("time_unit", ""),
    )
    ranges = {
        k: Range(_number(r["min"]), _number(r["max"]), r.get("distribution") or "uniform")
        for k, r in rows.items()
        if r.get("min")
    }
    scenarios, table = {}, []
    for column in (c for c in next(iter(rows.values())) if c.startswith("value")):
        name = column[6:] or "baseline"
        values = {k: _number(row[column] or row["value"]) for k, row in rows.items()}
        scenarios[name] = Scenario(
            name,
            {p: values[p] for p in model.parameters},
            {c: values[f"{c}(0)"] for c in model.compartments},
        )
        for k, value in scenarios[name].values.items():
            row, span = rows[k], ranges.get(k)
            table.append(
                {key: row.get(key, "") for key in ("unit", "kind", "description", "source")}
                | {"scenario": name, "name": k, "value": value, "conversion": ""}
                | {"min": span and span.low, "max": span and span.high}
                | {"distribution": span.distribution if span else ""}
                | {"typed_value": row[column] or row["value"], "typed_unit": row.get("unit", "")}
            )
    file_ = path / "analysis.yaml"
    asked = yaml.safe_load(file_.read_text("utf-8")) if file_.exists() else {}
    settings = s.Settings(
        s.Simulation(**asked.get("simulation", {})),
        s.Runs(
            {k: [float(x) for x in v] for k, v in asked.get("sweeps", {}).items()},
            asked.get("starts", 5),
        ),
        s.Portraits(asked.get("phase_portraits")),
        s.Bifurcation(asked.get("bifurcation", {}).get("parameter"), asked.get("r0_map")),
        s.Uncertainty(**asked.get("uncertainty", {})),
        s.Trends(**asked.get("trends", {})),
    )
    labels = s.Labels(
        data.get("title", ""),
        data.get("source", ""),
        model.time_unit,
        data.get("labels", {}),
        {k: row["unit"] for k, row in rows.items() if row.get("unit")},
    )
    return ModelFolder(model, scenarios, ranges, labels, settings, table)
