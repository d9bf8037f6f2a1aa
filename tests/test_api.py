"""The public API, as docs/api.md describes it."""

import math
import re
import subprocess
import sys

import numpy as np
import pytest

import rnought
from support.models import ROOT


@pytest.fixture
def files(tmp_path):
    (tmp_path / "sis.yaml").write_text(
        "equations:\n  S: gamma*I - beta*S*I - cull\n  I: beta*S*I - gamma*I\ninfected: [I]\n"
    )
    (tmp_path / "numbers.csv").write_text(
        "name,value,value:slow\nbeta,0.002,0.001\ngamma,1/2,\ncull,0,\nS(0),990,\nI(0),10,\n"
    )
    return tmp_path / "sis.yaml", tmp_path / "numbers.csv"


@pytest.fixture
def sis(files):
    files[0].write_text(files[0].read_text().replace(" - cull", ""))
    files[1].write_text(files[1].read_text().replace("cull,0,\n", ""))
    return rnought.load(*files)


def test_r0_and_its_indices(sis):
    assert sis.scenarios == ["baseline", "slow"]
    assert (float(sis.r0()), sis.r0("slow").value) == pytest.approx((4, 2))
    assert sis.r0().growth_rate == pytest.approx(1.5)
    assert math.isnan(sis.r0().cycle)
    assert sis.indices().to_dict() == pytest.approx({"beta": 1, "gamma": -1})
    assert sis.disease_free().to_dict() == pytest.approx({"S": 1000, "I": 0})


def test_changes_last_for_one_call(sis):
    assert sis.r0(changes={"gamma": np.float64(1), "S(0)": 490}).value == pytest.approx(1)
    assert sis.values()["gamma"] == 0.5


def test_simulate_gives_the_logistic_curve(sis):
    run = sis.simulate(end=10, points=21)
    assert list(run.columns) == ["time", "S", "I"]
    assert list(run["I"]) == pytest.approx(list(750 / (1 + 74 * np.exp(-1.5 * run["time"]))))


def test_a_failed_check_is_a_warning(files):
    with pytest.warns(rnought.RnoughtWarning, match="S falls below zero"):
        run = rnought.load(*files).simulate(changes={"cull": 500}, end=10)
    assert run["time"].max() < 10


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (dict(scenario="fast"), "The table has baseline, slow"),
        (dict(changes={"gama": 1}), 'did you mean "gamma"'),
        (dict(changes={"gamma": -1}), "gamma must be a number from 0"),
        (dict(changes={"gamma": "1"}), "gamma must be a number from 0"),
        (dict(end=0), "not a time above 0"),
        (dict(points=2.5), "not a whole number"),
    ],
)
def test_bad_arguments(sis, arguments, message):
    with pytest.raises(rnought.RnoughtError, match=message):
        sis.simulate(**arguments)


def test_bad_files(files):
    with pytest.raises(rnought.RnoughtError, match="not a model's folder"):
        rnought.load(files[0])
    with pytest.raises(rnought.InputError, match=r"absent\.csv"):
        rnought.load(files[0], files[1].with_name("absent.csv"))


def test_the_manual_s_example_runs_and_names_all_that_is_public():
    page = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    public = [*rnought.__all__, *(name for name in vars(rnought.Analysis) if name[0] != "_")]
    assert [name for name in public if not re.search(rf"[`.]{name}\b", page)] == []
    example = re.search(r"```python\n(.*?)```", page, re.DOTALL)[1]
    printed = subprocess.check_output([sys.executable, "-c", example], cwd=ROOT, text=True)
    assert printed.split()[1] == "ok"
