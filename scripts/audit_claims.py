"""Give each of a paper's printed results a verdict, and explain those that differ."""

from collections import Counter
from pathlib import Path

from rnought.audit.verdicts import audit
from rnought.inputs.claim import read_ingested_claims
from rnought.inputs.settings import Bifurcation
from rnought.job import log, run_job
from rnought.numeric.reproduction import NextGeneration
from rnought.numeric.system import System
from rnought.storage.ingested import read_model, read_scenario, read_settings
from rnought.storage.reading import read_table
from rnought.storage.schemas.audit import AUDIT
from rnought.storage.writing import write_table
from rnought.symbolic.derived import read_derivation


def main(
    claims: Path,
    model: Path,
    derivation: Path,
    scenarios: list[Path],
    settings: Path,
    trends: list[Path],
    out: Path,
) -> None:
    rows = audit(
        NextGeneration(System(read_model(model)), read_derivation(derivation)),
        [read_scenario(path) for path in scenarios],
        read_ingested_claims(claims),
        read_settings(settings, Bifurcation).parameter,
        _read_trends(*trends) if trends else {},
    )
    write_table(out, rows, AUDIT)
    for row in rows:
        if row["verdict"] != "agrees":
            log.info("%s: %s. %s", row["id"], row["verdict"], row["explanation"])
    counts = Counter(row["verdict"] for row in rows)
    log.info("%s", ", ".join(f"{key}: {n}" for key, n in counts.items()) or "There are no claims.")


def _read_trends(summaries: Path, coefficients: Path) -> dict[str, dict[str, float]]:
    table = read_table(summaries, text=["series"]).set_index("series")[["R_squared", "F"]]
    trends = {series: row.dropna().astype(float).to_dict() for series, row in table.iterrows()}
    for row in read_table(coefficients, text=["series"]).itertuples():
        trends[row.series][str(row.power)] = float(row.estimate)
    return trends


if __name__ == "__main__":
    run_job(main)
