import pytest

from support.audit import Auditor, write_dengue, write_folder
from support.models import model_folder


@pytest.fixture(scope="session")
def dengue(tmp_path_factory):
    scratch = tmp_path_factory.mktemp("audit")
    return Auditor.of(write_dengue(scratch / "dengue"), scratch)


@pytest.fixture
def case(tmp_path):
    return lambda name: Auditor.of(model_folder(name), tmp_path)


@pytest.fixture
def written(tmp_path):
    """A model from its text, and from values such as "beta=0.3 S(0)=99"."""

    def auditor(model, values):
        table = "name,value\n" + values.replace("=", ",").replace(" ", "\n")
        return Auditor.of(write_folder(tmp_path / "model", model, table), tmp_path)

    return auditor
