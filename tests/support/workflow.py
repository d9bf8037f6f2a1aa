"""Real Snakemake runs for tests."""

import re
import shutil
import subprocess
import sys
from collections import Counter

from support.models import ROOT, model_folder


def add_models(study, *names):
    for name in names:
        ignore = shutil.ignore_patterns("expected.csv")
        shutil.copytree(model_folder(name), study / "config/models" / name, ignore=ignore)
    return study


def snakemake_command(study, *arguments, home=ROOT):
    """Targets come first among the arguments."""
    options = ["--snakefile", home / "Snakefile", "--directory", study, "--cores", "2"]
    return [sys.executable, "-m", "snakemake", *arguments, *map(str, options)]


def run_snakemake(study, *arguments, home=ROOT, check=True):
    """The finished process; `stdout` holds all that it printed."""
    done = subprocess.run(
        snakemake_command(study, *arguments, home=home),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    )
    assert not check or done.returncode == 0, done.stdout[-6000:]
    return done


def rules_run(done):
    """How many jobs of each rule a run finished."""
    return Counter(re.findall(r"Finished jobid: \d+ \(Rule: (\w+)\)", done.stdout))
