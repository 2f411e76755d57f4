"""What was written against any release keeps working."""

import json
from pathlib import Path

import interface
import pytest
from pytest import approx

from pushpull import solver

FOLDER = Path(__file__).parents[1] / "released"
RELEASES = {
    p.parent.name: json.loads(p.read_text()) for p in sorted(FOLDER.rglob("interface.json"))
}


def each(part):
    cases = [(release, key) for release, then in RELEASES.items() for key in then[part]]
    return pytest.mark.parametrize(("release", "name"), cases)


@each("algorithms")
def test_parameters_and_outputs_stay_and_new_parameters_are_optional(release, name):
    then, now = RELEASES[release]["algorithms"][name], interface.algorithms()[name]
    assert then["outputs"].items() <= now["outputs"].items()
    assert set(then["parameters"]) <= set(now["parameters"])
    for key, parameter in now["parameters"].items():
        released = then["parameters"].get(key, parameter | {"optional": True})
        assert (parameter["type"], parameter["default"]) == (released["type"], released["default"])
        assert parameter["optional"] >= released["optional"]


@each("answers")
def test_fields_keep_their_order_and_defaults_give_the_released_answers(release, name):
    then, now = RELEASES[release]["answers"][name], interface.answers(name)
    assert {key: now["values"][key] for key in then["values"]} == approx(then["values"], abs=0.1)
    for output, layer in then["layers"].items():
        width = len(layer["fields"])
        assert now["layers"][output]["fields"][:width] == layer["fields"]
        closeness = {"ZONE": 2e-3, "LAWFUL": 1e-4}.get(output, 1e-6)  # their outlines' accuracy
        expected = [approx(v, closeness, 0.1) if type(v) is float else v for v in layer["first"]]
        assert now["layers"][output]["first"][:width] == expected


@pytest.mark.parametrize("release", RELEASES)
def test_the_solver_keeps_its_names_signatures_and_results(release):
    assert set(RELEASES[release]["names"]) <= set(solver.__all__)
    functions, classes = interface.functions(), interface.result_classes()
    for name, released in RELEASES[release]["functions"].items():
        known = {parameter[0] for parameter in released}
        assert [p for p in functions[name] if p[0] in known] == released
        for new, kind, default in functions[name]:
            assert new in known or kind == "VAR_KEYWORD" or (kind == "KEYWORD_ONLY" and default)
    for name, fields in RELEASES[release]["results"].items():
        assert classes[name][: len(fields)] == fields
