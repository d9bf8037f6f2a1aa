"""Check a model's files, and split them into the small files that the other stages read."""

from dataclasses import asdict
from hashlib import sha256
from pathlib import Path

from rnought.inputs.folder import read_folder
from rnought.job import run_job
from rnought.storage.files import write_json
from rnought.storage.schemas.ingest import PARAMETERS, WARNINGS
from rnought.storage.writing import write_table


def main(folder: Path, out: Path) -> None:
    read = read_folder(folder)
    slices = {
        "model": read.model.to_json(),
        "labels": asdict(read.labels),
        "ranges": {name: asdict(span) for name, span in read.ranges.items()},
        **{f"scenarios/{name}": asdict(values) for name, values in read.scenarios.items()},
        **{f"settings/{key}": section for key, section in asdict(read.settings).items()},
    }
    for name, data in slices.items():
        write_json(out / f"{name}.json", data, only_if_changed=True)
    write_table(out / "parameters.csv", read.parameters, PARAMETERS, only_if_changed=True)
    write_table(out / "warnings.csv", map(asdict, read.warnings), WARNINGS, only_if_changed=True)
    manifest = {
        "scenarios": list(read.scenarios),
        "fit": read.settings.fit is not None,
        "observations": False,
        "sweeps": list(read.settings.runs.sweeps),
        "uncertainty": asdict(read.settings.uncertainty),
        "ranges": len(read.ranges),
        "parameters": len(read.model.parameters),
        "compartments": len(read.model.compartments),
        "inputs": {p.name: sha256(p.read_bytes()).hexdigest() for p in sorted(folder.iterdir())},
    }
    write_json(out / "manifest.json", manifest)


if __name__ == "__main__":
    run_job(main)
