"""What was written against the last release keeps working."""

import json
from pathlib import Path

import interface
import pytest
from pytest import approx

from pushpull import solver

RELEASED = json.loads((Path(__file__).parents[1] / "released" / "interface.json").read_text())


@pytest.mark.parametrize("name", RELEASED["algorithms"])
def test_parameters_and_outputs_stay_and_new_parameters_are_optional(name):
    then, now = RELEASED["algorithms"][name], interface.algorithms()[name]
    assert then["outputs"].items() <= now["outputs"].items()
    assert set(then["parameters"]) <= set(now["parameters"])
    for key, parameter in now["parameters"].items():
        released = then["parameters"].get(key, parameter | {"optional": True})
        assert (parameter["type"], parameter["default"]) == (released["type"], released["default"])
        assert parameter["optional"] >= released["optional"]


@pytest.mark.parametrize("title", RELEASED["answers"])
def test_fields_keep_their_order_and_defaults_give_the_released_answers(title):
    then, now = RELEASED["answers"][title], interface.answers(title)
    assert {key: now["values"][key] for key in then["values"]} == approx(then["values"], abs=0.1)
    for output, layer in then["layers"].items():
        width = len(layer["fields"])
        assert now["layers"][output]["fields"][:width] == layer["fields"]
        closeness = 2e-3 if output == "ZONE" else 1e-6
        expected = [approx(v, closeness, 0.1) if type(v) is float else v for v in layer["first"]]
        assert now["layers"][output]["first"][:width] == expected


def test_the_solver_keeps_its_names_signatures_and_results():
    assert set(RELEASED["names"]) <= set(solver.__all__)
    functions, classes = interface.functions(), interface.result_classes()
    for name, released in RELEASED["functions"].items():
        known = {parameter[0] for parameter in released}
        assert [p for p in functions[name] if p[0] in known] == released
        for new, kind, default in functions[name]:
            assert new in known or kind == "VAR_KEYWORD" or (kind == "KEYWORD_ONLY" and default)
    for name, fields in RELEASED["results"].items():
        assert classes[name][: len(fields)] == fields
