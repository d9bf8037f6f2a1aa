"""The cases that are not bundled. A whole run checks the bundled ones."""

import pytest

from support.expected import assert_expected, expectations
from support.models import BUNDLED, CASES, model_folder
from support.stages import Dynamics

FILES = ("equilibria.csv", "bifurcation.csv", "thresholds.csv")
SECOND_METHODS = ("equilibria_second_method", "bifurcation_direction", "endemic_indices")


@pytest.mark.parametrize("name", [name for name in CASES if name not in BUNDLED])
def test_expected_rows_and_second_methods(name, tmp_path):
    found = Dynamics(model_folder(name), tmp_path)
    if wanted := expectations(name, *FILES):
        assert_expected(tmp_path, wanted)
    assert "fails" not in map(found.verdicts().get, SECOND_METHODS)
    assert all(float(row["residual"]) < 1e-9 for row in found.rows("equilibria"))
