"""Whole runs on two cores: cold, with nothing to do, and the memory of their jobs."""

import os
import statistics
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from support.measure import measure, print_table
from support.models import BUNDLED
from support.workflow import add_models, snakemake_command

ONE = "saturated_incidence"


def cold(study, models, *arguments, watch=False):
    """No result and no compiled model is left from another run."""
    environment = os.environ | {"XDG_CACHE_HOME": str(study / "cache")}
    command = snakemake_command(add_models(study, *models), *arguments)
    return measure(*command, watch=watch, env=environment)


def idle(study, empty):
    """Medians of runs that take turns."""
    empty.mkdir()
    (empty / "Snakefile").write_text("rule all:\n    input: []\n")
    commands = snakemake_command(study), snakemake_command(empty, home=empty)
    turns = [[measure(*command).seconds for command in commands] for _ in range(7)]
    return [statistics.median(times) for times in zip(*turns, strict=True)]


def main(scratch):
    rows = []
    for label, models in ((ONE, [ONE]), (f"All {len(BUNDLED)} bundled models", BUNDLED)):
        core = cold(scratch / f"core{len(models)}", models, "core")
        whole = cold(scratch / f"all{len(models)}", models)
        rows.append((label, f"{core.seconds:.0f}", f"{whole.seconds:.0f}"))
    print_table(["Cold run", "`core` (s)", "All stages (s)"], rows)

    study = scratch / f"all{len(BUNDLED)}"
    ours, empty = idle(study, scratch / "empty")
    check = measure(sys.executable, "-m", "rnought", "check", study)
    peak = cold(scratch / "watched", BUNDLED, watch=True).megabytes
    rows = [
        ("A run with nothing to do", f"{ours:.2f} s"),
        ("An empty Snakefile", f"{empty:.2f} s"),
        ("Their ratio", f"{ours / empty:.2f}"),
        ("`rnought check`", f"{check.seconds:.1f} s"),
        ("Memory of the largest job", f"{peak:.0f} MB"),
    ]
    print_table(["All bundled models", "Measured"], rows)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
