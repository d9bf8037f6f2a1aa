"""The installed command, outside the checkout. The dependencies are those of this environment."""

import os
import re
import shutil
import site
import subprocess
import sys
import sysconfig
import tomllib
import venv
from pathlib import Path

import pytest

from support.expected import read_rows
from support.models import ROOT

SOURCES = ("Snakefile", "workflow", "scripts", "README.md", "pyproject.toml", "hatch_build.py")


def call(*command, **options):
    done = subprocess.run(
        list(map(str, command)), capture_output=True, encoding="utf-8", check=False, **options
    )
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done.stdout


@pytest.fixture
def sources(tmp_path):
    folder = tmp_path / "sources"
    folder.mkdir()
    for name in (*SOURCES, ".gitignore"):
        (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, folder / name)
    return folder


def install(place, requirement):
    """The folder of commands of a new environment, which cannot see the checkout."""
    venv.create(place)
    paths = sysconfig.get_paths("venv", {"base": place, "platbase": place})
    Path(paths["purelib"], "dependencies.pth").write_text("\n".join(site.getsitepackages()))
    commands = Path(paths["scripts"])
    options = ("--no-index", "--no-deps", "--no-build-isolation", "--ignore-installed")
    call(commands / "python", "-m", "pip", "install", *options, requirement)
    found = call(commands / "python", "-c", "import rnought; print(rnought.__file__)", cwd=place)
    assert Path(found.strip()).is_relative_to(place)
    return commands


def test_init_and_run_from_a_wheel_in_an_awkward_path(sources, tmp_path):
    call(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, sources)
    place = tmp_path / "the user's folder"
    rnought = install(place / "env", next(tmp_path.glob("*.whl"))) / "rnought"
    call(rnought, "init", "my study", cwd=place)
    assert "The results are in" in call(rnought, "run", "my study", cwd=place)
    results = place / "my study/results"
    assert read_rows(results / "starter/baseline/r0.csv")[0]["status"] == "ok"
    assert (results / "starter/report.html").is_file()


def test_init_and_run_from_a_git_url(sources, tmp_path):
    git = ("git", "-C", sources, "-c", "user.name=test", "-c", "user.email=test@example.invalid")
    for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "--message", "Sources"]):
        call(*git, *step, env={k: v for k, v in os.environ.items() if not k.startswith("GIT_")})
    rnought = install(tmp_path / "env", f"git+{sources.as_uri()}") / "rnought"
    call(rnought, "init", "study", cwd=tmp_path)
    call(rnought, "run", "study", "results/starter/baseline/r0.csv", cwd=tmp_path)
    assert read_rows(tmp_path / "study/results/starter/baseline/r0.csv")[0]["status"] == "ok"


def test_the_lock_and_the_conda_environment_list_every_dependency():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    lock = (ROOT / "requirements.lock").read_text(encoding="utf-8")
    conda = (ROOT / "workflow/envs/rnought.yaml").read_text(encoding="utf-8")
    assert all(re.fullmatch(r"#.*|[\w.-]+==[\w.]+( ; .*)?", line) for line in lock.splitlines())
    for dependency in project["dependencies"]:
        assert f"\n{dependency.partition('>')[0]}==" in lock
        assert f"- {dependency}\n" in conda or dependency.startswith("snakemake")
