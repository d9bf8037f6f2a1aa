"""Results that a model's files no longer ask for. No rule would ever bring them up to date."""

import shutil
from collections.abc import Iterator
from pathlib import Path

from rnought.inputs.folder import ModelFolder
from rnought.inputs.scenario_names import FITTED
from rnought.storage.files import read_json


def remove_leftovers(read: ModelFolder, results: Path) -> list[Path]:
    """Remove them from results/<model>/, going by what was last ingested there."""
    found = [path for path in _leftovers(read, results) if path.exists()]
    for path in found:
        shutil.rmtree(path) if path.is_dir() else path.unlink()
    return found


def _leftovers(read: ModelFolder, results: Path) -> Iterator[Path]:
    ingested = results / "ingested"
    former = {path.stem: path for path in sorted(ingested.glob("scenarios/*.json"))}
    for name in former.keys() - read.scenarios.keys():
        yield from (results / name, results / "logs" / name, former[name])
    fit = ingested / "settings" / "fit.json"
    if not read.settings.fit and fit.is_file() and read_json(fit):
        yield from (results / "fit", results / FITTED, results / "logs" / FITTED)
        yield from _figures(results, "fit", "profiles")
    if read.observations is None:
        tables = ("trends.csv", "trend_coefficients.csv", "trend_curves.csv")
        yield from (results / table for table in tables)
        yield from _figures(results, "trends")
    runs = ingested / "settings" / "runs.json"
    if runs.is_file():
        before, now = _sweeps(read_json(runs)["sweeps"]), _sweeps(read.settings.runs.sweeps)
        for scenario in [*read.scenarios, *[FITTED] * bool(read.settings.fit)]:
            yield from _figures(results / scenario, *sorted(before - now))


def _sweeps(sweeps: dict[str, list[float]]) -> set[str]:
    return {f"sweep_{name}" for name in sweeps} or {"sweep"}


def _figures(folder: Path, *names: str) -> list[Path]:
    return [folder / "figures" / f"{name}.{kind}" for name in names for kind in ("png", "pdf")]
