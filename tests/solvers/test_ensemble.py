"""Both solvers of ensembles against algebra and scipy."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.linalg import expm
from scipy.optimize import brentq
from scipy.stats import poisson

from rnought.inputs.folder import read_folder
from rnought.solvers.ensemble import engine
from rnought.solvers.ensemble.engine import Ensemble
from rnought.solvers.ensemble.methods import EXPLICIT, STIFF
from rnought.solvers.system import System
from support.models import make_model, model_folder

SIR = {"S": "-beta*S*I", "I": "beta*S*I - gamma*I", "R": "gamma*I"}
both_methods = pytest.mark.parametrize("method", [EXPLICIT, STIFF], ids=["explicit", "stiff"])


@pytest.fixture(autouse=True, params=["machine code", "as for large models", "numpy"])
def back_end(request, monkeypatch):
    if request.param == "numpy":
        monkeypatch.setattr(engine, "compiler", lambda: None)
    else:
        pytest.importorskip("llvmlite")
    if request.param == "as for large models":
        monkeypatch.setattr("rnought.solvers.ensemble.sparse_lu._MOST_WRITTEN_OUT", 0)


def solve(equations, start, values, times, method=None, peaks=(), rtol=1e-8, **others):
    """With a `method`, that one is used from the start and for as many steps as it needs."""
    infected = others.pop("infected", [c for c in equations if c.startswith("I")])
    model = make_model(equations, infected, **others)
    ensemble = Ensemble(System(model), peaks)
    if method:
        ensemble._solvers = dict.fromkeys((EXPLICIT, STIFF), ensemble._solver(method))
    rows = np.broadcast_arrays(*map(np.atleast_1d, [*start, *map(values.get, model.parameters)]))
    x, p = np.split(np.array(rows, float), [len(start)])
    return ensemble.run(x, p, np.array(times, float), rtol)


def one_step(method, rates, slope, drift, y, h, share=1.0):
    """A step for one equation, written from the textbook's formula."""
    k = []
    for i, node in enumerate(method.nodes):
        f = rates(node * h, y + np.dot(method.stages[i], k))
        if method.gamma:
            f += np.dot(method.couplings[i], k) / h + method.drifts[i] * h * drift
        k.append(f / (1 / (method.gamma * h) - slope) if method.gamma else h * f)
    return y + np.dot(method.weights_at(share), k), np.dot(method.errors, k)


@both_methods
def test_the_coefficients_have_their_orders(method):
    def errors(h):
        # y' = y² cos(t + 1) has the solution 1/(1 + sin 1 - sin(t + 1)).
        given = method, lambda t, y: y**2 * np.cos(t + 1), 2 * np.cos(1), -np.sin(1), 1.0, h
        end, estimate = one_step(*given)
        third = one_step(*given, share=1 / 3)[0]
        exact = 1 / (1 + np.sin(1) - np.sin(np.array([h, h / 3]) + 1))
        return np.abs([end - exact[0], estimate, third - exact[1]])

    h = 0.02 if method.gamma else 0.04  # at 0.01 the explicit method's error is that of rounding
    assert np.log2(errors(h) / errors(h / 2)) == pytest.approx([6, 5, 5], abs=0.4)


@pytest.mark.slow
@both_methods
def test_the_peak_and_final_size_of_an_epidemic_follow_from_algebra(method):
    beta = np.linspace(0.15, 3, 21)
    found = solve(SIR, [0.999, 0.001, 0], {"beta": beta, "gamma": 0.1}, [0, 2000], method, ["I"])
    ratio = 0.1 / beta
    assert found.peaks[0] == pytest.approx(1 - ratio + ratio * np.log(ratio / 0.999), rel=1e-6)
    final = [
        brentq(lambda s, q=q: s - q * np.log(s / 0.999) - 1, 1e-30, q, xtol=1e-30) for q in ratio
    ]
    assert found.values[0, -1] == pytest.approx(final, rel=1e-6, abs=1e-14)


@pytest.mark.slow
@both_methods
def test_the_time_of_a_peak_falls_between_the_output_times(method):
    a, b = np.array([0.5, 3.0, 40.0]), 0.2
    chain = {"I_1": "-a*I_1", "I_2": "a*I_1 - b*I_2", "R": "b*I_2"}
    found = solve(chain, [1, 0, 0], {"a": a, "b": b}, [0, 300], method, ["I_2", "I_1", "R"])
    assert found.peak_times[0] == pytest.approx(np.log(a / b) / (a - b), rel=1e-4)
    assert found.peak_times[1:].tolist() == [[0] * 3, [300] * 3]


def test_a_capped_output_peaks_at_its_cap():
    values, outputs = {"beta": np.linspace(0.3, 1, 16), "gamma": 0.1}, {"beds": "min(I, 0.05)"}
    found = solve(SIR, [0.99, 0.01, 0], values, [0, 200], peaks=["beds"], outputs=outputs)
    assert (found.peaks == 0.05).all()


@both_methods
def test_every_function_and_its_derivative(method):
    equations = {
        "I": "a*sqrt(X + 1)*(1 - exp(-X)) + log(1 + X)*abs(cos(t))/PI - I^1.5 + tanh(X - I)^2",
        "X": "max(1, I, 2*sin(t)) + exp(-t)*log(2 + I) - min(X, 3)*a^X",
    }
    times, system = np.linspace(0, 10, 11), System(make_model(equations, ["I"]))
    found = solve(equations, [0.5, 0.2], {"a": 1.3}, times, method)
    exact = solve_ivp(
        lambda t, x: system.rates(t, x, np.array([1.3])),
        *((0, 10), [0.5, 0.2], "DOP853", times),
        rtol=1e-12,
        atol=1e-12,
    )
    assert found.values[..., 0] == pytest.approx(exact.y, rel=1e-5)


@pytest.mark.parametrize("seed", range(4))
def test_random_stiff_networks_agree_with_the_matrix_exponential(seed):
    random, size = np.random.default_rng(seed), 12
    flows = 10 ** random.uniform(-2, 5, (size, size)) * (random.random((size, size)) < 0.2)
    np.fill_diagonal(flows, 0)
    matrix = flows - np.diag(flows.sum(axis=0) + 0.01)
    equations = {
        f"I{i}": " + ".join(f"({row[j]:.17g})*s*I{j}" for j in np.flatnonzero(row))
        for i, row in enumerate(matrix)
    }
    start = random.uniform(0, 1, size) * (np.arange(size) % 2)
    found = solve(equations, start, {"s": [1, 0.01]}, [0, 20])
    for draw, speed in enumerate([1, 0.01]):
        exact = expm(matrix * speed * 20) @ start
        assert found.values[:, -1, draw] == pytest.approx(exact, rel=1e-6, abs=1e-12)


@pytest.mark.parametrize("name", ["udaya2018", "chitnis2008", "ten_patches"])
def test_real_models_agree_with_lsoda(name):
    folder = read_folder(model_folder(name))
    system, times = System(folder.model), np.linspace(0, 3650, 21)
    x, p = system.vectors(folder.scenarios["baseline"])
    found = Ensemble(system).run(x[:, None], p[:, None], times).values[..., 0]
    exact = solve_ivp(
        lambda t, x: system.rates(t, x, p), (0, 3650), x, "LSODA", times, rtol=1e-11, atol=1e-13
    ).y
    assert found == pytest.approx(np.vstack([exact, system.observables(times, exact, p)]), rel=1e-6)


@both_methods
def test_each_draw_meets_its_own_one_day_campaign(method):
    day = np.array([0, 17.3, 500, 999.5, 2000])
    equations = {"S": "-v*pulse(t, day, day + 1)*S", "I": "0"}
    found = solve(equations, [1, 0], {"v": 0.7, "day": day}, [0, 1000], method)
    assert found.values[0, -1] == pytest.approx(
        np.exp(-0.7 * np.array([1, 1, 1, 0.5, 0])), rel=1e-7
    )


def test_a_smooth_campaign_is_not_stepped_over():
    found = solve({"S": "-exp(-(t - 700)^2)*S", "I": "0"}, [1, 0], {}, [0, 1000])
    assert found.values[0, -1, 0] == pytest.approx(np.exp(-np.sqrt(np.pi)), rel=1e-6)


@both_methods
def test_infection_can_arrive_late_in_a_long_empty_chain(method):
    chain = {"I0": "step(t, 100) - I0"} | {f"I{i}": f"I{i - 1} - I{i}" for i in range(1, 10)}
    found = solve(chain, [0] * 10, {}, [0, 105], method)
    assert found.values[:, -1, 0] == pytest.approx(poisson.sf(np.arange(10), 5), rel=1e-6)


@both_methods
def test_a_wave_returns_on_time_after_a_deep_trough_beside_another_strain(method):
    equations = {
        "S": "mu - beta*S*I - mu*S",
        "I": "beta*S*I - (0.1 + mu)*I",
        "I_2": "I_2*(1 - I_2)",
    }
    mu, times = 1 / 25550, np.linspace(0, 12000, 5)
    found = solve(equations, [0.99, 0.01, 1], {"beta": 0.5, "mu": mu}, times, method)
    in_logarithms = solve_ivp(
        lambda t, x: [mu - 0.5 * x[0] * np.exp(min(x[1], 0)) - mu * x[0], 0.5 * x[0] - 0.1 - mu],
        *((0, 12000), [0.99, np.log(0.01)], "DOP853", times),
        rtol=1e-12,
        atol=1e-14,
    )
    assert found.values[1, :, 0].min() < 1e-100
    assert found.values[1, :, 0] == pytest.approx(np.exp(in_logarithms.y[1]), rel=1e-3, abs=0)


def test_a_failed_draw_has_a_reason_and_harms_no_other():
    equations = {"S": "a*S^2 - cull", "I": "-I/b"}
    values = {"a": [0, 0.5, 0, 0, 0], "cull": [0, 0, 0.25, 0, 0], "b": [1, 1, 1, 0, 2]}
    found = solve(equations, [1, 1], values, np.linspace(0, 5, 51), peaks=["I"])
    assert found.failures == {
        1: "a rate has no value or grows without bound at t = 2",
        2: "S is negative at t = 4.1",
        3: "a rate has no value or grows without bound at t = 0",
    }
    assert np.isnan(found.values[..., 1:4]).all() and np.isnan(found.peak_times[:, 1:4]).all()
    assert found.values[1, -1, [0, 4]] == pytest.approx(np.exp([-5, -2.5]), rel=1e-7)


@pytest.mark.slow
def test_a_draw_does_not_depend_on_its_neighbours_or_on_threads():
    folder = read_folder(model_folder("chitnis2008"))
    system, times = System(folder.model), np.linspace(0, 1000, 11)
    x, p = system.vectors(folder.scenarios["baseline"])
    p = p[:, None] * 10 ** np.random.default_rng(0).uniform(-1.5, 1.5, (len(p), 300))
    x, ensemble = np.repeat(x[:, None], 300, axis=1), Ensemble(system, ["I_h"])
    together = ensemble.run(x, p, times, threads=3)
    assert len(ensemble._solvers) == 2
    for part in (slice(None, None, -1), slice(5, 6), slice(131, 290, 3)):
        apart = ensemble.run(x[:, part], p[:, part], times)
        np.testing.assert_array_equal(apart.values, together.values[..., part])
        np.testing.assert_array_equal(apart.peak_times, together.peak_times[:, part])


@pytest.mark.parametrize("back_end", ["machine code"], indirect=True)
def test_code_is_compiled_once_and_again_when_its_file_is_damaged(tmp_path, monkeypatch):
    from rnought.solvers.ensemble import machine_code

    compiled, real = [], machine_code._compile
    monkeypatch.setattr(machine_code, "_compile", lambda *a: compiled.append(1) or real(*a))
    monkeypatch.setattr(machine_code, "user_cache_path", lambda name: tmp_path)

    def decay(rate="-I"):
        return solve({"I": rate}, [1], {}, [0, 1]).values[0, -1, 0]

    assert (decay(), decay(), len(compiled)) == pytest.approx((np.exp(-1), np.exp(-1), 1))
    (file,) = tmp_path.iterdir()
    file.write_bytes(file.read_bytes()[:-100])
    assert (decay(), len(compiled)) == pytest.approx((np.exp(-1), 2))
    assert (decay("-2*I"), len(compiled)) == pytest.approx((np.exp(-2), 3))
    monkeypatch.setattr(machine_code, "user_cache_path", lambda name: file / "cannot be made")
    assert decay() == pytest.approx(np.exp(-1))


def test_arrays_of_the_wrong_shape_never_reach_the_machine_code():
    ensemble = Ensemble(System(make_model(SIR, ["I"])))
    with pytest.raises(ValueError, match="a row for each"):
        ensemble.run(np.ones((2, 4)), np.ones((2, 4)), np.array([0.0, 1.0]))
    with pytest.raises(ValueError, match="must rise"):
        ensemble.run(np.ones((3, 4)), np.ones((2, 4)), np.array([1.0, 1.0]))
