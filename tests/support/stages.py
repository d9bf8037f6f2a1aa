"""The scripts of the workflow, called in this process."""

from functools import cache
from runpy import run_path

from support.expected import read_rows
from support.inputs import write_files
from support.models import ROOT


@cache
def script(name):
    return run_path(str(ROOT / "scripts" / f"{name}.py"))["main"]


def write_model(folder, model, values, **others):
    """`values` is as in "beta=0.3 S(0)=99"; another file is named as in `analysis_yaml`."""
    table = "name,value\n" + "\n".join(values.replace("=", ",").split())
    files = {name.replace("_", "."): text for name, text in others.items()}
    return write_files(folder, {"model.yaml": model, "parameters.csv": table, **files})


class Dynamics:
    """The tables of the equilibrium stage for every scenario of a model folder."""

    def __init__(self, folder, out):
        self.out, ingested, derived = out, out / "ingested", out / "derived"
        model, derivation = ingested / "model.json", derived / "derivation.json"
        script("ingest")(folder, ingested)
        script("derive_r0")(model, out)
        script("derive_stability")(model, derivation, derived / "r0_formulas.csv", derived)
        settings, theory = ingested / "settings/bifurcation.json", derived / "stability.json"
        for values in ingested.glob("scenarios/*.json"):
            own = out / values.stem
            script("find_equilibria")(model, values, settings, derivation, theory, own)

    def rows(self, table, scenario="baseline"):
        return read_rows(self.out / scenario / f"{table}.csv")

    def endemic(self, scenario="baseline"):
        return [row for row in self.rows("equilibria", scenario) if row["kind"] == "endemic"]

    def bifurcation(self, scenario="baseline"):
        return {row["quantity"]: row["value"] for row in self.rows("bifurcation", scenario)}

    def verdicts(self, scenario="baseline"):
        """That of the scenario, where it has a check of its own."""
        rows = [*self.rows("stability_checks", "derived"), *self.rows("stability_checks", scenario)]
        return {row["check"]: row["verdict"] for row in rows}

    def formulas(self):
        return {row["quantity"]: row for row in self.rows("stability_formulas", "derived")}
