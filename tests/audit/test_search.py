"""The search for slips takes many indices at once, and must find what it would one by one."""

import numpy as np
import pytest

from rnought.audit.quantities import readings
from rnought.audit.recomputation import Recomputation
from rnought.inputs.claims.claim import Quantity
from support.audit import VALUES, index, r0, scaled

BALANCED = """
equations:
  S: b*(S + I) - beta*S*I + gamma*I - mu*S
  I: beta*S*I - (gamma + mu)*I
infected: [I]
"""


def changes_of(scenario):
    random = np.random.default_rng(0)
    return [(name, 10.0 ** random.uniform(-3, 3)) for name in scenario.parameters for _ in range(2)]


def searched(auditor, about):
    scenario = auditor.read.scenarios["baseline"]
    return readings.scaled(Recomputation(auditor.solver), about, scenario, changes_of(scenario))


@pytest.mark.parametrize(("kind", "power"), [("R0", 1), ("R0_cycle", 2)])
def test_indices_at_scaled_values_are_those_by_hand(dengue, kind, power):
    changes = changes_of(dengue.read.scenarios["baseline"])
    for name in VALUES:
        expected = [[power * index(r0, scaled(*change), name)] for change in changes]
        found = searched(dengue, Quantity(kind, parameter=name))
        np.testing.assert_allclose(found, expected, atol=1e-8)


def test_an_index_that_is_withheld_for_one_value_is_withheld_in_the_search(written):
    auditor = written(BALANCED, "b=0.1 mu=0.1 beta=0.01 gamma=0.2 S(0)=99 I(0)=1")
    assert not any(searched(auditor, Quantity("R0", parameter="mu")))
    assert [pytest.approx(1)] in searched(auditor, Quantity("R0", parameter="beta"))
