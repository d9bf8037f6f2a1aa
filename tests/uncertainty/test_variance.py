"""Sobol indices of skewed targets, and how the design grows."""

from functools import cache

import numpy as np
import pytest
from pandas import DataFrame

from rnought.inputs.settings.sections import Labels, Simulation, Uncertainty
from rnought.model.scenario import Range
from rnought.present.style import Lettering
from rnought.reproduction.derive import derive
from rnought.reproduction.number import NextGeneration
from rnought.solvers.system import System
from rnought.uncertainty.design import make_design
from rnought.uncertainty.evaluation import evaluate
from rnought.uncertainty.experiment import make_experiment
from rnought.uncertainty.factors import Factor
from rnought.uncertainty.figures.indices import draw_sobol
from rnought.uncertainty.schemas import SOBOL
from rnought.uncertainty.variance import WIDEST_INTERVAL, draw_more, sobol_table
from support.models import make_model, make_scenario


@cache
def solver():
    model = make_model({"S": "g*I - a*b*S*I", "I": "a*b*S*I - g*I"}, ["I"])
    return NextGeneration(System(model), derive(model).derivation)


def grown(ranges, **settings):
    """R0 = a*b/g."""
    scenario = make_scenario(solver().model, {"a": 1, "b": 1, "g": 1}, {"S": 0.9, "I": 0.1})
    asked = Uncertainty(targets=["R0"], **settings)
    first = make_experiment(solver(), scenario, ranges, asked, Simulation(5))
    experiment, evaluated = draw_more(first, evaluate(first, range(first.design.draws)))
    return experiment.design, table_of(experiment.design, ["R0"], evaluated.responses)


def table_of(design, targets, responses):
    rows = sobol_table(design, targets, np.array(responses)).rows
    return DataFrame(rows, columns=list(SOBOL.columns))


def of_functions(**functions):
    design = make_design([Factor(key, 0, Range(0, 1)) for key in "xy"], Uncertainty(), 1)
    values = design.values(range(design.draws))
    targets = [name.replace("_", "(") + ")" for name in functions]
    return table_of(design, targets, [function(**values) for function in functions.values()])


def test_a_target_that_spans_orders_of_magnitude_is_taken_in_logarithms():
    """log R0 is then a sum of uniform terms, whose variances go as 4², 2² and 1²."""
    ends = {"a": 1e4, "b": 1e2, "g": 10}
    design, table = grown({key: Range(1, end, "log-uniform") for key, end in ends.items()})
    for column in ("S1", "ST"):
        assert list(table[column][:3]) == pytest.approx(np.array([16, 4, 1]) / 21, abs=0.01)
    assert set(table["scale"]) == {"log"} and set(table["status"]) == {"ok"}
    assert "logarithm" in table["note"][0] and design.base == 1024


SKEWED = {"a": Range(1, 3), "b": Range(1, 3), "g": Range(0.1, 2)}


def test_the_design_doubles_until_the_intervals_are_useful_and_no_further():
    design, table = grown(SKEWED, samples=64)
    assert design.base > 64 and set(table["status"]) == {"ok"} and set(table["scale"]) == {"linear"}
    assert (table["ST_high"] - table["ST_low"])[:3].max() <= WIDEST_INTERVAL
    # A product of independent factors has its indices from their first two moments.
    means = np.array([2, 2, np.log(20) / 1.9])
    spreads = np.array([13 / 3, 13 / 3, 5]) / means**2 - 1
    exact = spreads / (np.prod(1 + spreads) - 1)
    assert ((table["S1_low"][:3] < exact) & (exact < table["S1_high"][:3])).all()
    assert grown(SKEWED, samples=64, sobol_samples=design.base)[1].equals(table)
    half, before = grown(SKEWED, samples=64, sobol_samples=design.base // 2)
    assert half.base == design.base // 2 and set(before["status"]) == {"too_few_draws"}


def test_the_budget_is_kept_and_the_remedy_is_named():
    design, table = grown(SKEWED, samples=64, sobol_budget=700)
    assert (design.base, design.draws - design.samples) == (128, 640)
    assert "ok" not in set(table["status"]) and "sobol_budget" in table["note"][0]


def test_zeros_alone_do_not_call_for_logarithms_and_traces_are_not_analysed():
    table = of_functions(
        peak_A=lambda x, y: np.maximum(x + y - 0.5, 0),
        final_A=lambda x, y: 1e-20 * np.exp(-30 * x),
        peak_B=lambda x, y: 1 + y,
        final_B=lambda x, y: np.exp(-30 * x),
    ).set_index(["target", "parameter"])
    assert table.loc[("peak(A)", "x"), "scale"] == "linear"
    assert "died out" in table.loc[("final(A)", "x"), "note"]
    row = table.loc[("final(B)", "x")]
    assert (row["scale"], row["S1"]) == ("log", pytest.approx(1, abs=0.01))
    assert "Values below 1.5e-09" in row["note"]


def test_noise_is_not_drawn():
    table = of_functions(
        peak_A=lambda x, y: (x * y + 0.003) ** -1 - 9, peak_B=lambda x, y: x + 2 * y + 1
    )
    assert list(table["status"][::3]) == ["too_few_draws", "ok"]
    bars, cells = draw_sobol(table, Lettering(Labels()), "").axes[:2]
    assert "B" in bars.get_title()
    assert [bar.get_width() for bar in bars.patches] == pytest.approx([0.8, 0.2] * 2, abs=0.01)
    assert np.ma.count(cells.collections[0].get_array()) == 2


@pytest.mark.parametrize(("speed", "is_stiff"), [(1.0, False), (1e5, True)])
def test_draws_follow_the_logistic_curve_by_the_method_that_suits_the_scenario(speed, is_stiff):
    """The draws go from slow to stiff, whichever the scenario is."""
    values = {"a": 2 * speed, "b": 1, "g": speed}
    scenario = make_scenario(solver().model, values, {"S": 0.9, "I": 0.1})
    experiment = make_experiment(solver(), scenario, {}, Uncertainty(), Simulation(5))
    g = np.geomspace(0.1, 1e6, 15)
    found = experiment.solve({"a": 2 * g, "g": g}, len(g))
    assert experiment._is_stiff == is_stiff
    exact = 0.5 / (1 + 4 * np.exp(-np.outer(experiment.times, g)))
    np.testing.assert_allclose(found.values[1], exact, rtol=1e-5)
