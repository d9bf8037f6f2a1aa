import os

import pytest
from filelock import FileLock

from support.models import BUNDLED
from support.workflow import add_models, run_snakemake


@pytest.fixture(scope="session")
def bundled_results(tmp_path_factory):
    """results/ after a real run of all bundled models, made once however many workers ask."""
    base = tmp_path_factory.getbasetemp()
    study = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "bundled"
    with FileLock(study.with_suffix(".lock")):
        if not study.exists():
            done = run_snakemake(add_models(study, *BUNDLED))
            (study / "output.txt").write_text(done.stdout, encoding="utf-8")
    assert (study / "output.txt").exists(), "the run failed, as its first test shows"
    return study / "results"
