"""The roads between the folders."""

import ast
import re

import pytest
from package import ROOT

from pushpull import solver

VOCABULARY = "solver.geometry.arrays", "solver.geometry.shapes", "solver.results"
# From the bottom up. A file or folder imports only from the lines before its own.
LAYERS = {
    "solver": [
        "progress",
        "geometry",
        "checks results",
        "model",
        "single",
        "cover enumeration",
        "plans",
        "study",
        "polygon_study",
        "given_sites land",
        "functions",
        "__init__",
    ],
    "algorithms": [
        "__init__ colours dependency text",
        "feedback",
        "reading",
        "plane writing",
        "study",
        "desktop report",
        "plans run",
        "base",
        "choosesites findland locate locateseveral scoresites tradeoff",
        "provider",
    ],
}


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


def test_the_solver_needs_no_qgis_and_only_the_choice_needs_scipy():
    def packages(folder):
        return [module.split(".")[0] for module, _ in imports(folder)]

    assert not set(packages("solver")) & {"qgis", "osgeo", "algorithms"}
    for package, folder in (("solver", "plans/given"), ("algorithms", "choosesites")):
        assert (
            packages(package).count("scipy") == packages(f"{package}/{folder}").count("scipy") > 0
        )
    assert not re.search(
        r"(?m)^(from|import) scipy", "".join(p.read_text() for p in (ROOT / "solver").rglob("*.py"))
    )


@pytest.mark.parametrize("package", LAYERS)
def test_imports_run_one_way(package):
    height = {name: k for k, line in enumerate(LAYERS[package]) for name in line.split()}
    roads = set()
    for path in (ROOT / package).rglob("*.py"):
        own = path.relative_to(ROOT).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            for alias in node.names if isinstance(node, ast.ImportFrom) and node.level else ():
                target = (
                    *own[: -node.level],
                    *filter(None, (node.module or "").split(".")),
                    alias.name,
                )
                if target[0] == package and target[1] != own[1]:
                    roads.add((own[1], target[1]))
    assert len(roads) > 15
    assert not {(user, used) for user, used in roads if height[used] >= height[user]}


def test_no_file_compares_a_goal_with_its_name():
    for path in (*(ROOT / "solver").rglob("*.py"), *(ROOT / "algorithms").rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Compare) and "goal" in ast.unparse(node.left):
                assert not any(
                    isinstance(side, ast.Constant) and side.value for side in node.comparators
                ), path
