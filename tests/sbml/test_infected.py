"""The infected compartments that are proposed, where the names give nothing away."""

import pytest

from rnought.errors import RnoughtError
from rnought.sbml.infected import propose_infected
from support.models import make_model
from support.sbml import imported

# The compartments are listed from the fullest to the emptiest.
MODELS = {
    "an endemic start": ("z: g*y - w*z - e*b*z*y; x: w*z - b*x*y; y: b*x*y + e*b*z*y - g*y", "y"),
    "a counter and a ward": ("x: -b*x*y; y: b*x*y - g*y; h: g*y - d*h; z: d*h; c: b*x*y", "y h"),
    "vaccination": ("x: L - v*x - b*x*y; z: v*x - e*z*y; y: b*x*y + e*z*y - g*y", "y"),
    "logistic birds and a dead-end host": (
        "h: L - c*h*y - m*h; x: r*x*(1 - x/K) - b*x*y; y: b*x*y - d*y; j: c*h*y - m*j",
        "y j",
    ),
    "a reservoir": ("w: k*y - d*w; x: L - b*x*w/(K + w) - m*x; y: b*x*w/(K + w) - g*y", "w y"),
    "a virus and killer cells": (
        "v: k*y - u*v; z: c*y*z - h*z; y: b*x*v - a*y - p*y*z; x: L - d*x - b*x*v",
        "v y",
    ),
    "superinfection": (
        "y: b*x*y - c*y*z - g*y; x: L - b*x*y - e*x*z; z: c*y*z + e*x*z - g*z",
        "y z",
    ),
    "proportions": ("x: a*y*(1 - x) - r*x; y: c*x*(1 - y) - m*y", "x y"),
    "no infection": ("x: L - k*x; y: k*x - m*y", ""),
}


@pytest.mark.parametrize("name", MODELS)
def test_the_proposal(name):
    text, expected = MODELS[name]
    model = make_model(dict(line.split(": ") for line in text.split("; ")), [])
    initial = {key: 100.0 - i for i, key in enumerate(model.compartments)}
    assert list(propose_infected(model, initial, {}).reasons) == expected.split()


CARRIERS = """
    species S = 99
    species I = 1
    species R = 0
    reaction S -> I: 0.003*S*(I + 0.1*R)
    reaction I -> R: 0.1*I
    reaction R -> S: 0.01*R
"""


def test_the_equations_outweigh_a_name(tmp_path):
    assert imported(tmp_path, CARRIERS, infected=None)[1].model.infected == ("I", "R")


def test_a_choice_that_omits_a_carrier_is_kept_and_questioned(tmp_path):
    _, folder, message = imported(tmp_path, CARRIERS, infected=["I"])
    assert folder.model.infected == ("I",)
    assert "suggest that R also passes infection on" in message


def test_with_nothing_to_go_by_the_user_is_asked(tmp_path):
    with pytest.raises(RnoughtError, match="with --infected, out of x and y"):
        imported(tmp_path, "species x = 1\nspecies y = 0\nreaction x -> y: x", infected=None)
