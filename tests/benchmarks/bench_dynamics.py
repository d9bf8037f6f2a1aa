"""The equilibrium stage of each bundled scenario and of ten patches, imports included."""

import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from support.measure import job_command, measure, print_table
from support.models import BUNDLED, model_folder
from support.stages import script


def timed(name, out):
    ingested, derived = out / "ingested", out / "derived"
    script("ingest")(model_folder(name), ingested)
    script("derive_r0")(ingested / "model.json", out)
    given = ["--model", ingested / "model.json", "--derivation", derived / "derivation.json"]
    formulas = ["--r0-formulas", derived / "r0_formulas.csv", "--out", derived]
    algebra = measure(*job_command("derive_stability", out, *given, *formulas)).seconds
    given += ["--settings", ingested / "settings/bifurcation.json"]
    given += ["--theory", derived / "stability.json", "--out", out]
    numbers = [
        measure(*job_command("find_equilibria", out, *given, "--scenario", values)).seconds
        for values in ingested.glob("scenarios/*.json")
    ]
    return name, f"{algebra:.1f}", f"{max(numbers):.1f}"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        rows = [timed(name, Path(scratch, name)) for name in [*BUNDLED, "ten_patches"]]
    print_table(["Model", "Algebra, once (s)", "Slowest scenario (s)"], rows)
