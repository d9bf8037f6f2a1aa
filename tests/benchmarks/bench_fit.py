"""A fit of four parameters in seven compartments, and how often the intervals cover the truth."""

import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

import numpy as np

import rnought
from support.expected import read_rows
from support.fitting import NOISES, coverage, table
from support.measure import job_command, measure, print_table
from support.stages import script
from support.workflow import add_models

MODEL, REPEATS = "chitnis2008", 200
# The truth is so many times the table's value, from which the search begins.
FACTORS = {"beta_hv": 1.5, "beta_vh": 0.7, "gamma_h": 2.0, "rho_h": 3.0}
SERIES = ("I_h", "R_h", "I_v")


def timed_fit(scratch):
    folder, out = add_models(scratch, MODEL) / "config/models" / MODEL, scratch / "out"
    model, random = rnought.load(folder), np.random.default_rng(0)
    truth = {name: factor * model.values()[name] for name, factor in FACTORS.items()}
    run = model.simulate(changes=truth, end=728, points=53)[1:]
    data = {name: random.poisson(run[name]) for name in SERIES}
    (folder / "observations.csv").write_text(table(run["time"], **data))
    fit = f"fit: {{estimate: [{', '.join(FACTORS)}], method: poisson}}"
    (folder / "analysis.yaml").write_text(fit)
    ingested = out / "ingested"
    script("ingest")(folder, ingested)
    script("derive_r0")(ingested / "model.json", out)
    flags = ["--model", ingested / "model.json", "--settings", ingested / "settings/fit.json"]
    flags += ["--scenario", ingested / "scenarios/baseline.json", "--out", out]
    flags += ["--derivation", out / "derived/derivation.json"]
    seconds = measure(*job_command("fit_model", out, *flags)).seconds
    rows = [
        (r["name"], *(f"{float(x):.3g}" for x in (truth[r["name"]], r["low"], r["high"])))
        for r in read_rows(out / "estimates.csv")
        if r["name"] in truth
    ]
    print(f"The fit of {MODEL}, with ten starts and all intervals, took {seconds:.1f} s.\n")
    print_table(["Parameter", "Truth", "Low", "High"], rows)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        timed_fit(Path(folder))
        shares = {noise: coverage(Path(folder, noise), noise, REPEATS) for noise in NOISES}
    rows = [(noise, *(f"{s:.1%}" for s in share.values())) for noise, share in shares.items()]
    print_table([f"Noise, {REPEATS} fits each", "beta", "gamma", "R0"], rows)
