"""One model of each structure, against R0 worked out by algebra."""

from math import e, exp, isnan, sqrt

import pytest
from scipy.optimize import brentq

from support.reproduction import r0_of

VALUES = {
    **dict(beta=0.7, gamma=0.2, mu=0.03, Lambda=6.0, sigma=0.4, p=0.3, rho=0.05, a=0.02, b=0.5),
    **dict(omega=0.11, nu=0.07, xi=1.3, delta=0.25, K=500.0, r=0.9, eta=0.6, m=0.15, tau=3.0),
}
START = {"S": 90, "I": 10, "M": 5}

# name: equations, infected compartments, R0 from the values, further keys of model.yaml
STRUCTURES = {
    "closed, mass action": (
        "S: -beta*S*I \n I: beta*S*I - gamma*I \n R: gamma*I",
        "I",
        lambda beta, gamma, **_: beta * 100 / gamma,
    ),
    "closed, waning immunity": (
        "S: omega*R - beta*S*I \n I: beta*S*I - gamma*I \n R: gamma*I - omega*R",
        "I",
        lambda beta, gamma, **_: beta * 100 / gamma,
    ),
    "births balance deaths": (
        "S: mu*(S+I+R) - beta*S*I - mu*S \n I: beta*S*I - (gamma+mu)*I \n R: gamma*I - mu*R",
        "I",
        lambda beta, gamma, mu, **_: beta * 100 / (gamma + mu),
    ),
    "closed, with vaccination and a death counter": (
        """S: omega*V - nu*S - beta*S*I
           V: nu*S - omega*V - p*beta*V*I
           I: beta*(S + p*V)*I - (gamma + delta)*I
           R: gamma*I
           D: delta*I""",
        "I",
        lambda beta, gamma, delta, nu, omega, p, **_: (
            beta * 100 * (omega + p * nu) / (omega + nu) / (gamma + delta)
        ),
    ),
    "no susceptible compartment": (
        "I: beta*I*(1 - I) - gamma*I",
        "I",
        lambda beta, gamma, **_: beta / gamma,
    ),
    "no susceptible compartment, multiplied out": (
        "E: beta*I*(K - E - I - R)/K - sigma*E \n I: sigma*E - gamma*I \n R: gamma*I - omega*R",
        "E I",
        lambda beta, gamma, **_: beta / gamma,
    ),
    "susceptibles as a definition": (
        "I: beta*X*I/K - gamma*I \n R: gamma*I - omega*R",
        "I",
        lambda beta, gamma, **_: beta / gamma,
        {"definitions": {"X": "K - I - R"}},
    ),
    "logistic hosts": (
        "S: r*S*(1 - (S+I)/K) - beta*S*I - mu*S \n I: beta*S*I - (gamma+mu)*I",
        "I",
        lambda beta, gamma, mu, r, K, **_: beta * K * (1 - mu / r) / (gamma + mu),
    ),
    "Ricker births": (
        "S: r*(S+I)*exp(-(S+I)/K) - beta*S*I - mu*S \n I: beta*S*I - (gamma+mu)*I",
        "I",
        lambda beta, gamma, mu, r, K, **_: (
            beta * brentq(lambda s: r * exp(-s / K) - mu, 0, 1e4, xtol=1e-13) / (gamma + mu)
        ),
    ),
    "no closed form for the state": (
        "S: Lambda - mu*S - a*S*log(1+S) - beta*S*I \n I: beta*S*I - gamma*I",
        "I",
        lambda beta, gamma, mu, a, Lambda, **_: (
            beta
            * brentq(lambda s: e ** ((Lambda - mu * s) / (a * s)) - 1 - s, 9, 1e4, xtol=1e-13)
            / gamma
        ),
    ),
    "larvae with a carrying capacity": (
        """L: r*(M + J)*(1 - L/K) - (sigma + mu)*L
           M: sigma*L - b*I*M - delta*M
           J: b*I*M - delta*J
           I: beta*J*(1 - I) - gamma*I""",
        "I J",
        lambda r, K, sigma, mu, delta, b, beta, gamma, **_: sqrt(
            beta * b * sigma * K * (1 - delta * (sigma + mu) / (r * sigma)) / (delta**2 * gamma)
        ),
    ),
    "relapse": (
        """S: Lambda - beta*S*I - mu*S
           I: beta*S*I + rho*H - (gamma + mu)*I
           H: p*gamma*I - (rho + mu)*H
           R: (1 - p)*gamma*I - mu*R""",
        "I H",
        lambda beta, Lambda, mu, gamma, rho, p, **_: (
            beta * Lambda / mu / (gamma + mu - p * gamma * rho / (rho + mu))
        ),
    ),
    "fast and slow progression, with reinfection": (
        """S: Lambda - beta*S*I - mu*S
           E: (1 - p)*beta*S*I - eta*beta*E*I - (sigma + mu)*E
           I: p*beta*S*I + eta*beta*E*I + sigma*E - (gamma + mu)*I""",
        "E I",
        lambda beta, Lambda, mu, gamma, sigma, p, **_: (
            beta * Lambda / mu * (p + (1 - p) * sigma / (sigma + mu)) / (gamma + mu)
        ),
    ),
    "latency as a duration": (
        "S: -beta*S*I/K \n E: beta*S*I/K - E/tau \n I: E/tau - gamma*I",
        "E I",
        lambda beta, gamma, K, **_: beta * 100 / K / gamma,
    ),
    "survival through incubation": (
        """I: a*b*J*(1 - I) - gamma*I
           E: beta*I*(1 - E - J) - sigma*E - delta*E
           J: exp(-delta*tau)*sigma*E - delta*J""",
        "I E J",
        lambda a, b, beta, gamma, sigma, delta, tau, **_: sqrt(
            a * b * beta * sigma * exp(-delta * tau) / (gamma * delta * (sigma + delta))
        ),
    ),
    "vertical transmission into the latent class": (
        """S: Lambda - p*b*I - beta*S*I - mu*S
           E: beta*S*I + p*b*I - (sigma + mu)*E
           I: sigma*E - (gamma + mu)*I""",
        "E I",
        lambda beta, Lambda, mu, gamma, sigma, p, b, **_: (
            (beta * Lambda / mu + p * b) * sigma / (sigma + mu) / (gamma + mu)
        ),
    ),
    "vertical transmission into the same class is a transition": (
        "S: Lambda - beta*S*I - mu*S \n I: beta*S*I + p*a*I - (gamma + mu)*I",
        "I",
        lambda beta, Lambda, mu, gamma, p, a, **_: beta * Lambda / mu / (gamma + mu - p * a),
    ),
    "vertical transmission, overridden": (
        "S: Lambda - beta*S*I - mu*S \n I: beta*S*I + p*a*I - (gamma + mu)*I",
        "I",
        lambda beta, Lambda, mu, gamma, p, a, **_: (beta * Lambda / mu + p * a) / (gamma + mu),
        {"new_infections": {"I": "p*a*I + I*S*beta"}},
    ),
    "shedding is a new infection": (
        """S: Lambda - beta*S*W/(K + W) - mu*S
           I: beta*S*W/(K + W) - (gamma + mu)*I
           W: xi*I - delta*W""",
        "I W",
        lambda beta, Lambda, mu, gamma, xi, delta, K, **_: sqrt(
            beta * Lambda / mu / K * xi / delta / (gamma + mu)
        ),
    ),
    "shedding as a transition, overridden": (
        """S: Lambda - beta*S*W/(K + W) - mu*S
           I: beta*S*W/(K + W) - (gamma + mu)*I
           W: xi*I - delta*W""",
        "I W",
        lambda beta, Lambda, mu, gamma, xi, delta, K, **_: (
            beta * Lambda / mu / K * xi / delta / (gamma + mu)
        ),
        {"new_infections": {"I": "beta*S*W/(K + W)", "W": "0"}},
    ),
    "a dead-end host": (
        """I: beta*J*(1 - I) - gamma*I
           J: b*I*(1 - J) - delta*J
           H: r*J*(1 - H) - mu*H""",
        "I J H",
        lambda beta, gamma, b, delta, **_: sqrt(beta * b / gamma / delta),
    ),
    "direct and vector transmission": (
        "I: (beta*I + r*J)*(1 - I) - gamma*I \n J: b*I*(1 - J) - delta*J",
        "I J",
        lambda beta, gamma, b, delta, r, **_: (
            (beta / gamma + sqrt((beta / gamma) ** 2 + 4 * r * b / gamma / delta)) / 2
        ),
    ),
    "two hosts and a vector": (
        """I: beta*J*(1 - I) - gamma*I
           H: r*J*(1 - H) - sigma*H
           J: (b*I + eta*H)*(1 - J) - delta*J""",
        "I H J",
        lambda beta, gamma, b, delta, r, sigma, eta, **_: sqrt(
            (beta * b / gamma + r * eta / sigma) / delta
        ),
    ),
    "escape from infection, and saturated treatment": (
        """S: Lambda - beta*S*(1 - exp(-a*I)) - mu*S
           I: beta*S*(1 - exp(-a*I)) - gamma*I - r*I/(1 + b*I)""",
        "I",
        lambda beta, Lambda, mu, gamma, a, r, **_: beta * a * Lambda / mu / (gamma + r),
    ),
    "limited beds": (
        "S: Lambda - beta*S*I - mu*S \n I: beta*S*I - gamma*I - r*min(I, K)",
        "I",
        lambda beta, Lambda, mu, gamma, r, **_: beta * Lambda / mu / (gamma + r),
    ),
    "a power of the susceptibles": (
        "S: Lambda - beta*S^eta*log(1 + I) - mu*S \n I: beta*S^eta*log(1 + I) - gamma*I",
        "I",
        lambda beta, Lambda, mu, gamma, eta, **_: beta * (Lambda / mu) ** eta / gamma,
    ),
    "media lower the contact rate": (
        """S: Lambda - (beta - a*I/(K + I))*S*I - mu*S
           I: (beta - a*I/(K + I))*S*I - gamma*I""",
        "I",
        lambda beta, Lambda, mu, gamma, **_: beta * Lambda / mu / gamma,
    ),
    "control as a term of its own": (
        "S: Lambda - beta*S*I + p*beta*S*I - mu*S \n I: beta*S*I - p*beta*S*I - gamma*I",
        "I",
        lambda beta, Lambda, mu, gamma, p, **_: (1 - p) * beta * Lambda / mu / gamma,
    ),
    "travel between two equal patches": (
        """S: Lambda - beta*S*I - mu*S + m*(X - S)
           I: beta*S*I - gamma*I + m*(J - I)
           X: Lambda - beta*X*J - mu*X + m*(S - X)
           J: beta*X*J - gamma*J + m*(I - J)""",
        "I J",
        lambda beta, Lambda, mu, gamma, **_: beta * Lambda / mu / gamma,
    ),
    "a chain of stages": (
        """S: -beta*S*(I + J + H)/(S + I + J + H + R)
           I: beta*S*(I + J + H)/(S + I + J + H + R) - 3*gamma*I
           J: 3*gamma*(I - J)
           H: 3*gamma*(J - H)
           R: 3*gamma*H""",
        "I J H",
        lambda beta, gamma, **_: beta / gamma,
    ),
    "a ring of four hosts": (
        """I: beta*W*(1 - I) - gamma*I
           J: b*I*(1 - J) - delta*J
           H: r*J*(1 - H) - sigma*H
           W: eta*H*(1 - W) - mu*W""",
        "I J H W",
        lambda beta, b, r, eta, gamma, delta, sigma, mu, **_: (
            (beta * b * r * eta / (gamma * delta * sigma * mu)) ** 0.25
        ),
    ),
    "superinfection, where recovery is 0/0 without infection": (
        """S: Lambda - mu*S - beta*J*S + I*beta*J/(exp(beta*J/gamma) - 1)
           I: beta*J*S - mu*I - I*beta*J/(exp(beta*J/gamma) - 1)
           J: b*I*(1 - J) - delta*J""",
        "I J",
        lambda beta, Lambda, mu, gamma, b, delta, **_: sqrt(
            beta * Lambda / mu * b / delta / (gamma + mu)
        ),
    ),
    "parasites that burst from cells, and are used up in entering them": (
        "S: Lambda - mu*S - beta*S*V \n I: beta*S*V - delta*I \n V: K*delta*I - xi*V - beta*S*V",
        "I V",
        lambda beta, Lambda, mu, xi, K, **_: K * beta * Lambda / (xi * mu + beta * Lambda),
    ),
    "logistic infection, multiplied out": (
        "I: beta*K*I - beta*I^2 - gamma*I",
        "I",
        lambda beta, K, gamma, **_: beta * K / gamma,
    ),
    "hosts with a predator": (
        """S: r*S*(1 - S/K) - a*S*M - beta*S*I
           I: beta*S*I - gamma*I
           M: p*a*S*M - delta*M""",
        "I",
        lambda beta, gamma, delta, p, a, **_: beta * delta / (p * a * gamma),
    ),
    "hosts that need a minimum number": (
        "S: r*S*(S/tau - 1)*(1 - S/K) - beta*S*I \n I: beta*S*I - gamma*I",
        "I",
        lambda beta, gamma, K, **_: beta * K / gamma,
    ),
    "infected immigrants": (
        """S: (1 - p)*Lambda - beta*S*I - mu*S
           I: p*Lambda + beta*S*I - gamma*I""",
        "I",
        lambda beta, Lambda, mu, gamma, **_: beta * Lambda / mu / gamma,
    ),
    "spillover from outside": (
        "S: Lambda - (beta*I + xi)*S - mu*S \n I: (beta*I + xi)*S - gamma*I",
        "I",
        lambda beta, Lambda, mu, gamma, **_: beta * Lambda / mu / gamma,
    ),
}


@pytest.mark.parametrize("name", STRUCTURES)
def test_r0_and_its_indices_match_the_algebra(name):
    equations, infected, formula, *others = STRUCTURES[name]
    start = START if "S:" in equations else {"I": 0.01, "M": 5}
    start = {c: value for c, value in start.items() if f"{c}:" in equations}
    found = r0_of(equations, infected, VALUES, start, **(others[0] if others else {}))

    assert found.r0 == pytest.approx(formula(**VALUES), rel=1e-9)
    assert found.failed <= {"no_imports"}
    assert found.result.status == ("import_removed" if found.failed else "ok")
    for parameter, index in found.indices.items():
        up, down = (
            formula(**VALUES | {parameter: VALUES[parameter] * f}) for f in (1.00001, 0.99999)
        )
        assert not isnan(index)
        assert index == pytest.approx((up - down) / 2e-5 / found.r0, abs=1e-6), parameter
