import pytest

from rnought.numeric.ensemble import machine_code


@pytest.fixture(autouse=True)
def code_cache(tmp_path_factory, monkeypatch):
    """Keep machine code out of the user's own cache."""
    folder = tmp_path_factory.getbasetemp() / "machine_code"
    monkeypatch.setattr(machine_code, "user_cache_path", lambda name: folder)
