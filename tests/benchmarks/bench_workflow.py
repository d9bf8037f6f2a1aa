"""Whole runs on two cores, beside the released commit: `python bench_workflow.py [MODEL]`.

The released commit forks its jobs on Linux. Without its preload.py it runs as on Windows and macOS.
The versions take turns, as a machine's speed varies. MODEL is one of the released commit's.
"""

import compileall
import io
import os
import re
import shutil
import statistics
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))

from support.measure import measure, print_table
from support.models import BUNDLED, ROOT
from support.workflow import add_models, snakemake_command

RELEASED, ONE = "5e6be69", "saturated_incidence"
TURNS = 5
PARTS = ("Snakefile", "workflow", "scripts")
COLUMNS = ("Now (s)", "Ratio to released", "Ratio to released, not preloading")


def unpack(folder, *parts):
    archive = subprocess.check_output(["git", "-C", ROOT, "archive", RELEASED, *parts])
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    return folder


def new_study(home, model):
    """With the model as it was released, or with all of them for ""."""
    compileall.compile_dir(home / "scripts", quiet=1)
    shutil.rmtree(home / "study", ignore_errors=True)
    return unpack(home / "study", f"config/models/{model}")


def released(home, preloading):
    unpack(home, *PARTS)
    if not preloading:
        (home / "scripts/preload.py").write_text("")
    return home


def current(home):
    for part in PARTS[1:]:
        shutil.copytree(ROOT / part, home / part)
    return home


def run(home, study, *arguments, watch=False):
    """No compiled model is left from another study."""
    places = {"XDG_CACHE_HOME": study / "cache", "PYTHONPATH": home / "scripts"}
    command = [sys.executable, "-m", "rnought", "run", study, *arguments, "--cores", 2]
    # matplotlib lists the fonts once on a computer, and not for each study.
    places["MPLCONFIGDIR"] = home.parent / "matplotlib"
    return measure(*command, watch=watch, env=os.environ | {k: str(v) for k, v in places.items()})


def edit(path, pattern, new):
    text, count = re.subn(pattern, new, path.read_text(encoding="utf-8"), count=1, flags=re.M)
    assert count
    path.write_text(text, encoding="utf-8")


def three_runs(home, model):
    study = new_study(home, model)
    folder = study / "config/models" / model
    cold = run(home, study)
    # The first decimal in the table gets one more digit.
    edit(folder / "parameters.csv", r",(\d*\.\d+),", r",\g<1>1,")
    value = run(home, study)
    edit(folder / "model.yaml", r"^title:.*", "title: Another title")
    return cold.seconds, value.seconds, run(home, study).seconds


def versions(scratch):
    fonts = os.environ | {"MPLCONFIGDIR": str(scratch / "matplotlib")}
    measure(sys.executable, "-c", "import matplotlib.font_manager", env=fonts)
    return [current(scratch / "now"), *(released(scratch / str(p), p) for p in (True, False))]


def compared(now, *others):
    """The mean time, and for each other version the ratio of the means and those of the turns."""
    cells = [f"{np.mean(now):.1f}"]
    for times in others:
        each = np.divide(times, now)
        spread = f" ({each.min():.1f} to {each.max():.1f})" if len(each) > 1 else ""
        cells.append(f"{np.sum(times) / np.sum(now):.2f}{spread}")
    return cells


def beside_the_release(homes, model):
    turns = np.array([[three_runs(home, model) for home in homes] for _ in range(TURNS)])
    names = ("A cold run", "A changed value", "A changed title")
    each = zip(names, (2, 2, 4), turns.T, strict=True)
    rows = [(name, aim, *compared(*times)) for name, aim, times in each]
    print_table([model, "Ratio wanted", *COLUMNS], rows)


def other_models(homes):
    """One cold run of each released model, and one of all together."""
    models = sorted(path.name for path in (new_study(homes[0], "") / "config/models").iterdir())
    rows = [
        (model or "All", *compared(*([run(h, new_study(h, model)).seconds] for h in homes)))
        for model in [*models, ""]
    ]
    print_table(["A cold run of", *COLUMNS], rows)


def idle(study, empty):
    """Medians of runs that take turns."""
    empty.mkdir()
    (empty / "Snakefile").write_text("rule all:\n    input: []\n")
    commands = snakemake_command(study), snakemake_command(empty, home=empty)
    turns = [[measure(*command).seconds for command in commands] for _ in range(7)]
    return [statistics.median(times) for times in zip(*turns, strict=True)]


def all_models(scratch):
    home = scratch / "now"
    core, whole, watched = (add_models(scratch / n, *BUNDLED) for n in ("core", "all", "watched"))
    rows = [
        ("A cold run of `core`", f"{run(home, core, 'core').seconds:.0f} s"),
        ("A cold run of all stages", f"{run(home, whole).seconds:.0f} s"),
    ]
    ours, empty = idle(whole, scratch / "empty")
    check = measure(sys.executable, "-m", "rnought", "check", whole)
    rows += [
        ("A run with nothing to do", f"{ours:.2f} s"),
        ("An empty Snakefile", f"{empty:.2f} s"),
        ("Their ratio", f"{ours / empty:.2f}"),
        ("`rnought check`", f"{check.seconds:.1f} s"),
        ("Memory of the largest process", f"{run(home, watched, watch=True).megabytes:.0f} MB"),
    ]
    print_table([f"All {len(BUNDLED)} bundled models", "Measured"], rows)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        homes = versions(Path(folder))
        beside_the_release(homes, sys.argv[1] if sys.argv[1:] else ONE)
        if not sys.argv[1:]:
            other_models(homes)
            all_models(Path(folder))
