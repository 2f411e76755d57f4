"""Imports run one way in every folder, also under TYPE_CHECKING and inside functions."""

import ast
import graphlib
import re
from collections import defaultdict
from importlib import import_module

import pytest
from package import ROOT

from pushpull import solver

# From the bottom up. A file or folder imports only from the lines before its own.
# Every folder that has subfolders is listed. In the others, any order without a cycle will do.
ORDERS = {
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
    "solver/model": [
        "__init__ demand goals unprotected",
        "convex_outline share",
        "area_share",
        "area_demand share_outline",
        "rules",
        "problem",
    ],
    "solver/plans": ["__init__ anywhere given", "polygons", "existing"],
    "solver/single": [
        "__init__ tuning",
        "optimum",
        "outliers scores shortlist suitability tradeoff zone",
    ],
    "algorithms": [
        "__init__ colours dependency text",
        "feedback",
        "reading",
        "plane writing",
        "declare",
        "desktop report",
        "runs",
        "answer",
        "algorithm",
        "provider",
    ],
    "algorithms/answer": [
        "__init__ inputs rasters",
        "rules",
        "settings",
        "scene",
        "question shared",
        "presenting",
        "plans run",
        "choosesites findland locate locateseveral scoresites tradeoff",
        "questions",
    ],
    "algorithms/answer/choosesites": [
        "__init__ travel",
        "choosing outputs roads size table",
        "parsing runner_up",
        "question",
    ],
}
# Repairs of shapes that the plugin needs too, and that are not promised to anyone else.
SHARED_SHAPE_TOOLS = {"explode", "multipolygon", "single_parts", "valid_area"}


def sources(folder, root=ROOT):
    return sorted((root / folder).rglob("*.py"))


def nodes(path):
    return ast.walk(ast.parse(path.read_text(encoding="utf-8")))


def imports(path, root=ROOT):
    """The dotted path of all that a file imports, as a tuple. Our own start at the root."""
    package = path.relative_to(root).parts[:-1]
    for node in nodes(path):
        if isinstance(node, ast.Import):
            start = ()
        elif isinstance(node, ast.ImportFrom):
            start = package[: len(package) + 1 - node.level] if node.level else ()
            start += tuple(node.module.split(".")) if node.module else ()
        else:
            continue
        for alias in node.names:
            dotted = (*start, *alias.name.split("."))
            yield dotted[1:] if dotted[0] == "pushpull" else dotted


def members(folder):
    """The names of the modules and packages in a folder."""
    modules = {path.stem for path in folder.glob("*.py")}
    return modules | {path.name for path in folder.iterdir() if any(path.glob("*.py"))}


def dependencies(folder, root=ROOT):
    """For each file and subfolder of a folder, the others there that it imports from."""
    prefix = tuple(folder.split("/"))
    names = members(root / folder)
    found = defaultdict(set)
    for path in sources(folder, root):
        user = path.relative_to(root / folder).with_suffix("").parts[0]
        for dotted in imports(path, root):
            if dotted[: len(prefix)] == prefix and len(dotted) > len(prefix):
                name = dotted[len(prefix)]
                found[user].add(name if name in names else "__init__")
        found[user].discard(user)
    return found


def cycle_in(folder, root=ROOT):
    try:
        graphlib.TopologicalSorter(dependencies(folder, root)).prepare()
    except graphlib.CycleError as error:
        return error.args[1]
    return None


FOLDERS = sorted(
    {path.parent.relative_to(ROOT).as_posix() for path in sources("solver") + sources("algorithms")}
)


@pytest.mark.parametrize("folder", FOLDERS)
def test_no_folder_has_a_cycle(folder):
    assert cycle_in(folder) is None


@pytest.mark.parametrize(
    "way_back",
    [
        "from ..first import A",
        "from .. import first",
        "import pushpull.top.first",
        "if TYPE_CHECKING:\n    from ..first import A",
        "def late():\n    from pushpull.top.first import A",
    ],
)
def test_a_cycle_is_found_however_it_is_written(tmp_path, way_back):
    second = tmp_path / "top" / "inner" / "second.py"
    second.parent.mkdir(parents=True)
    second.write_text("import math")
    (tmp_path / "top" / "first.py").write_text("from .inner.second import B")
    assert cycle_in("top", tmp_path) is None
    second.write_text(way_back)
    assert set(cycle_in("top", tmp_path)) == {"first", "inner"}


def test_every_folder_with_subfolders_has_an_order():
    assert {folder.rpartition("/")[0] for folder in FOLDERS} - {""} == set(ORDERS)


@pytest.mark.parametrize("folder", ORDERS)
def test_imports_keep_the_order(folder):
    height = {name: k for k, line in enumerate(ORDERS[folder]) for name in line.split()}
    assert not members(ROOT / folder) - set(height), "these have no place in the order"
    pairs = {(user, used) for user, others in dependencies(folder).items() for used in others}
    assert pairs
    assert not {(user, used) for user, used in pairs if height[used] >= height[user]}


def test_the_plugin_uses_only_the_solvers_public_names_and_its_array_vocabulary():
    allowed = {("solver", name) for name in solver.__all__}
    allowed |= {("solver", "geometry", "shapes", name) for name in SHARED_SHAPE_TOOLS}
    files = [ROOT / "plugin.py", *sources("algorithms")]
    used = {dotted for path in files for dotted in imports(path) if dotted[0] == "solver"}
    assert ("solver", "Land") in used
    arrays = {dotted for dotted in used if dotted[:3] == ("solver", "geometry", "arrays")}
    assert not used - arrays - allowed


@pytest.mark.parametrize("planner", ["anywhere", "given", "polygons"])
def test_a_planner_is_used_only_through_the_names_that_it_exports(planner):
    prefix = ("solver", "plans", planner)
    outside = set(sources("solver")) - set(sources("/".join(prefix)))
    used = {dotted[3] for path in outside for dotted in imports(path) if dotted[:3] == prefix}
    assert used == set(import_module(f"pushpull.solver.plans.{planner}").__all__)


def test_the_solver_needs_no_qgis_and_only_the_choice_needs_scipy():
    def packages(folder):
        return [dotted[0] for path in sources(folder) for dotted in imports(path)]

    assert not set(packages("solver")) & {"qgis", "osgeo", "algorithms"}
    for package, folder in (("solver", "plans/given"), ("algorithms", "answer/choosesites")):
        assert (
            packages(package).count("scipy") == packages(f"{package}/{folder}").count("scipy") > 0
        )
    solver_text = "".join(path.read_text(encoding="utf-8") for path in sources("solver"))
    assert not re.search(r"(?m)^(from|import) scipy", solver_text)


def test_no_file_compares_a_goal_with_its_name():
    for path in sources("solver") + sources("algorithms"):
        for node in nodes(path):
            if isinstance(node, ast.Compare) and "goal" in ast.unparse(node.left):
                assert not any(
                    isinstance(side, ast.Constant) and side.value for side in node.comparators
                ), path
