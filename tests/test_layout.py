"""The roads between the folders."""

import ast

from package import ROOT

from pushpull import solver

VOCABULARY = "solver.geometry.arrays", "solver.geometry.shapes"


def imports(folder):
    for path in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                yield from ((node.module or "", alias.name) for alias in node.names)
            elif isinstance(node, ast.Import):
                yield from ((alias.name, "") for alias in node.names)


def test_the_algorithms_use_only_the_solvers_public_names():
    used = {pair for pair in imports("algorithms") if "solver" in ".".join(pair).split(".")}
    assert ("solver", "Land") in used
    assert not {
        (m, n)
        for m, n in used
        if m not in VOCABULARY and (m, n in solver.__all__) != ("solver", True)
    }


def test_the_solver_needs_neither_qgis_nor_scipy():
    assert not {module.split(".")[0] for module, _ in imports("solver")} & {
        "qgis",
        "osgeo",
        "scipy",
        "algorithms",
    }
