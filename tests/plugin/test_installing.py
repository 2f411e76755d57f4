"""The ZIP, the wheel and `make install`, each tried where nothing else of ours can be seen."""

import ast
import configparser
import json
import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path
from types import SimpleNamespace

import pytest
from headless import Profile, qgis_process
from package import ROOT, build_zip
from packaging.requirements import Requirement
from pytest import approx
from running import (
    EVERY_LAYER,
    EXAMPLES,
    HOMES,
    PARCELS,
    RESERVES,
    SHORTLIST,
    Outcome,
    corridor,
    locate,
    refusal,
)

from pushpull.algorithms import dependency

EXAMPLE = {"DEMAND": HOMES, "PROTECTED": RESERVES}


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    with zipfile.ZipFile(build_zip(tmp_path_factory.mktemp("dist"))) as built:
        yield built


@pytest.fixture(scope="module")
def profile(archive, tmp_path_factory):
    clean = Profile(tmp_path_factory.mktemp("home"))
    archive.extractall(clean.plugins)
    clean.enable()
    return clean


def succeed(*command, **how):
    done = subprocess.run(command, capture_output=True, text=True, **how)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_the_zip_keeps_the_repository_rules(archive, profile):
    names = archive.namelist()
    assert {name.split("/")[0] for name in names} == {"pushpull"}
    assert {"pushpull/LICENSE", "pushpull/__init__.py"} <= set(names)
    assert {os.path.splitext(name)[1] for name in names} == {
        ".py",
        ".svg",
        ".txt",
        ".md",
        "",
        ".qm",
        ".html",
        ".png",
        ".geojson",
        ".asc",
        ".prj",
        ".model3",
    }
    assert not {"tests", "tools"} & {name.split("/")[1] for name in names}
    metadata = configparser.ConfigParser()
    metadata.read_string(archive.read("pushpull/metadata.txt").decode())
    general = metadata["general"]
    assert "shapely" in general["about"]
    assert f"pushpull/{general['icon']}" in names
    assert f'version = "{general["version"]}"' in (ROOT / "pyproject.toml").read_text()
    succeed(sys.executable, "-m", "bandit", "-q", "-r", profile.plugins / "pushpull")


@pytest.mark.parametrize("shapely_first", [False, True], ids=["alone", "after another import"])
def test_qgis_process_locates_with_every_output(profile, tmp_path, monkeypatch, shapely_first):
    if shapely_first:
        (tmp_path / "sitecustomize.py").write_text("import shapely")
        monkeypatch.setitem(profile.env, "PYTHONPATH", f"{tmp_path}:{profile.env['PYTHONPATH']}")
    files = {output: tmp_path / f"{output}.gpkg" for output in ("FACILITY", *EVERY_LAYER)}
    rules = {"ALLOWED": PARCELS, "MIN_CLEARANCE": 500}
    answer = profile.run("pushpull:locate", **EXAMPLE, **rules, **files, WORK_CRS="EPSG:25833")
    found, expected = Outcome(answer["results"]), locate(*EVERY_LAYER, **EXAMPLE, **rules)
    for name in ("STATUS", "X", "Y", "R_PLUS", "R_MINUS", "MARGIN"):
        assert found[name] == approx(expected[name])
    for output in ("FACILITY", "CANDIDATES", "CONTACTS", "ZONE"):
        assert len(found.rows(output)) == len(expected.rows(output)) > 0
    assert answer["log"]["info"][-1].startswith("The best site is in parcel “P15”")


@pytest.mark.parametrize(
    ("name", "options", "output", "count"),
    [
        ("locateseveral", {"COUNT": 3}, "FACILITY", 3),
        (
            "choosesites",
            {"SITES": SHORTLIST, "ROADS": EXAMPLES / "roads.geojson", "COUNT": 2},
            "FACILITY",
            2,
        ),
        ("tradeoff", {"STEPS": 2}, "SITES", 2),
        ("scoresites", {"SITES": SHORTLIST}, "SCORED", 5),
    ],
)
def test_qgis_process_runs_the_others(profile, tmp_path, name, options, output, count):
    answer = profile.run(f"pushpull:{name}", **EXAMPLE, **options, **{output: tmp_path / "o.gpkg"})
    assert len(Outcome(answer["results"]).rows(output)) == count


def test_without_shapely_it_loads_and_gives_the_command(profile, tmp_path):
    (tmp_path / "shapely.py").write_text("raise ModuleNotFoundError('No module named shapely')")
    env = profile.env | {"PYTHONPATH": str(tmp_path)}
    assert "pushpull:scoresites" in qgis_process("list", env=env).stdout
    inputs = f"DEMAND={HOMES}", f"PROTECTED={RESERVES}", f"FACILITY={tmp_path}/f.gpkg"
    done = qgis_process("run", "pushpull:locate", "--", *inputs, env=env)
    assert done.returncode != 0
    assert f'--no-deps --target {profile.plugins.parent} "shapely>=2.' in done.stderr
    assert "Traceback" not in done.stderr


def test_without_scipy_only_the_choice_among_sites_gives_a_command(profile, tmp_path):
    (tmp_path / "scipy.py").write_text("raise ModuleNotFoundError('No module named scipy')")
    env = profile.env | {"PYTHONPATH": f"{tmp_path}:{profile.env['PYTHONPATH']}"}
    inputs = "--", f"DEMAND={HOMES}", "COUNT=1", f"FACILITY={tmp_path}/f.gpkg"
    assert qgis_process("run", "pushpull:locateseveral", *inputs, env=env).returncode == 0
    said = qgis_process("run", "pushpull:choosesites", *inputs, f"SITES={HOMES}", env=env).stderr
    assert f'--no-deps --target {profile.plugins.parent} "scipy' in said
    assert "Traceback" not in said


def test_an_old_or_clashing_shapely_is_named(monkeypatch):
    import shapely

    scene = corridor()
    monkeypatch.setattr(dependency, "_import_shapely", lambda: (shapely, False))
    monkeypatch.setattr(dependency, "SHARED_GEOS", 99_00_00)
    monkeypatch.setattr(shapely, "geos_version", (99, 0, 0))
    assert "--no-binary shapely" in refusal(**scene)
    monkeypatch.setattr(shapely, "geos_version", (3, 9, 4))
    assert "GEOS 3.10 or later" in refusal(**scene)
    monkeypatch.setattr(shapely, "__version__", "1.8.5")
    assert "this QGIS has 1.8.5" in refusal(**scene)


@pytest.mark.parametrize(
    ("platform", "flatpak", "words"),
    [
        ("win32", None, "OSGeo4W Shell, then restart QGIS:\npython -m pip install"),
        ("linux", "org.qgis.qgis", "\nflatpak run --command=python3 org.qgis.qgis -m pip install"),
        ("darwin", None, "--target '/a b' "),
    ],
)
def test_the_command_suits_the_platform(platform, flatpak, words):
    assert words in dependency.install_advice(platform, flatpak, "/a b")


@pytest.mark.parametrize(
    ("numpy", "shapely", "fits"),
    [
        ("1.19.5", "2.0.7", True),
        ("1.19.5", "2.1.0", False),
        ("1.24.2", "2.1.2", True),
        ("1.24.2", "2.2.0", False),
        ("2.3.0", "2.2.0", True),
    ],
)
def test_the_advised_shapely_supports_the_installed_numpy(numpy, shapely, fits):
    assert (shapely in Requirement(dependency.shapely_requirement(numpy)).specifier) == fits


def test_on_python_3_9_it_loads_and_says_to_upgrade_qgis(monkeypatch, profile):
    program = (
        "import sys, pushpull.algorithms.provider, pushpull.algorithms.runs.menus;"
        "print(*(m.__file__ for n, m in sys.modules.items() if 'pushpull' in n))"
    )
    env = profile.env | {"PYTHONPATH": str(profile.plugins)}
    for path in succeed(sys.executable, "-c", program, env=env).split():
        assert "solver" not in path
        ast.parse(Path(path).read_text(encoding="utf-8"), feature_version=(3, 9))
    monkeypatch.setattr(dependency, "sys", SimpleNamespace(version_info=(3, 9, 5)))
    message = refusal(**corridor())
    assert ("Upgrade QGIS" in message, "pip" in message) == (True, False)


def test_a_headless_run_loads_nothing_of_the_loop(profile, tmp_path):
    outputs = {"FACILITY": str(tmp_path / "site.gpkg"), "REPORT": str(tmp_path / "r.html")}
    program = (
        "import sys; from qgis.core import *; app = QgsApplication([], False); app.initQgis();"
        "import pushpull; plugin = pushpull.classFactory(None); plugin.initProcessing();"
        "algorithm = app.processingRegistry().algorithmById('pushpull:locate');"
        f"algorithm.run({EXAMPLE | outputs}, QgsProcessingContext(), QgsProcessingFeedback());"
        "print(*sys.modules, flush=True); import os; os._exit(0)"
    )
    env = profile.env | {"PYTHONPATH": f"{profile.plugins}:{profile.env['PYTHONPATH']}"}
    loaded = succeed(sys.executable, "-c", program, env=env).split()
    assert (tmp_path / "site.gpkg").exists()
    assert not [name for name in loaded if name.startswith("pushpull.algorithms.runs")]


def test_the_zip_speaks_german(profile):
    program = (
        "from qgis.core import *; app = QgsApplication([], False); app.initQgis();"
        "QgsApplication.locale = lambda: 'de_DE'; import pushpull;"
        "plugin = pushpull.classFactory(None); plugin.initProcessing();"
        "found = app.processingRegistry().algorithmById('pushpull:locate');"
        "print(found.parameterDefinition('GOAL').options(), found.shortHelpString(), flush=True);"
        "plugin.unload()"
    )
    output = succeed(
        sys.executable,
        "-c",
        program,
        env=profile.env | {"PYTHONPATH": str(profile.plugins), "PYTHONUTF8": "1"},
    )
    assert "Kürzeste Reichweite" in output
    assert "Die <b>Marge</b> ist r−² − r+²" in output


def test_qgis_process_takes_several_layers_to_avoid(profile, tmp_path):
    avoid = [EXAMPLES / f"{name}.geojson" for name in ("schools", "river", "reserves")]
    answer = profile.run(
        "pushpull:locate",
        **EXAMPLE,
        AVOID=avoid,
        SETBACKS="300; 100; 500",
        FACILITY=tmp_path / "f.gpkg",
    )
    pairs = re.findall(
        r"Avoiding “(\w+)”, with a setback of (\d+)", " ".join(answer["log"]["info"])
    )
    assert pairs == [("schools", "300"), ("river", "100"), ("reserves", "500")]


def test_qgis_process_takes_a_comparison_as_fit_values(profile, tmp_path):
    rules = {"RASTERS": EXAMPLES / "slope.asc", "LAND": tmp_path / "land.gpkg"}
    answer = profile.run("pushpull:findland", **rules, RANGES="<=5")
    assert "Rasters (RASTERS): “slope” = up to 5." in answer["log"]["info"]


def test_unloading_leaves_nothing_and_reloading_works(profile):
    # In a process of its own, as unloading drops the modules that other tests hold.
    env = profile.env | {"PYTHONPATH": str(profile.plugins)}
    output = succeed(sys.executable, ROOT / "tests/plugin/reloading.py", profile.plugins, env=env)
    rounds = [json.loads(line) for line in output.splitlines() if line.startswith("{")]
    assert rounds == 2 * [{"margin": approx(60_000), "registered": [], "modules": []}]


def test_make_install_gives_a_profile_that_runs(tmp_path):
    own = Profile(tmp_path)
    own.env["PYTHONPATH"] = ""
    succeed(sys.executable, ROOT / "tools" / "install.py", env=own.env)
    answer = own.run("pushpull:locate", **EXAMPLE, FACILITY=tmp_path / "f.gpkg")
    assert answer["results"]["STATUS"] == "separated"


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_pip_installs_a_solver_that_needs_no_qgis(tmp_path, source):
    checkout, site, pip = tmp_path / "checkout", tmp_path / "site", [sys.executable, "-m", "pip"]
    shutil.copytree(ROOT, checkout, ignore=shutil.ignore_patterns(".*", "build", "dist", "docs"))
    if source == "wheel":
        succeed(*pip, "wheel", "--no-deps", "-w", tmp_path, checkout)
        (package,) = tmp_path.glob("qgis_pushpull-*.whl")
    else:
        author = "-c", "user.name=test", "-c", "user.email="
        for command in (["init"], ["add", "."], [*author, "commit", "-m", "test"]):
            succeed("git", *command, cwd=checkout)
        package = f"git+{checkout.as_uri()}"
    succeed(*pip, "install", "--no-deps", "--target", site, package)
    program = (
        "import sys; sys.modules['qgis'] = None; import shapely; from pushpull import solver;"
        "print(solver.locate_several([(0, 0), (6, 8)], [shapely.box(0, 0, 9, 9)], 1).margin)"
    )
    assert float(succeed(sys.executable, "-c", program, cwd=site)) == approx(-25)


def test_without_micromamba_the_current_tests_say_what_to_install(tmp_path):
    (tmp_path / "dirname").symlink_to(shutil.which("dirname"))
    command = [shutil.which("bash"), ROOT / "tools" / "test_current.sh"]
    done = subprocess.run(command, env={"PATH": str(tmp_path)}, capture_output=True, text=True)
    assert done.returncode == 1
    assert "Install micromamba" in done.stderr
