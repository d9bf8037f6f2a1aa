import pytest

from support.models import BUNDLED
from support.workflow import add_models, made_once, run_snakemake


@pytest.fixture(scope="session")
def bundled_results(tmp_path_factory):
    """results/ of a real run of all bundled models. Beside it, output.txt is what it printed."""

    def analyse(study):
        done = run_snakemake(add_models(study, *BUNDLED))
        (study / "output.txt").write_text(done.stdout, encoding="utf-8")

    return made_once(tmp_path_factory, "bundled", analyse) / "results"
