"""Describes what models and scripts rely on. tests/released holds its output at each release."""

import dataclasses
import inspect

from qgis.core import QgsApplication, QgsProcessingParameterDefinition
from running import EVERY_LAYER, EXAMPLES, HOMES, PARCELS, RESERVES, SHORTLIST, run

from pushpull import solver
from pushpull.solver import results

CIRCLES = "FACILITY", "COVER_CIRCLE", "CLEAR_CIRCLE"
AVOID = [str(EXAMPLES / f"{name}.geojson") for name in ("schools", "river")]
RULED = {"ALLOWED": PARCELS, "AVOID": AVOID, "SETBACKS": "300; 100"}
ROADS, SLOPE = str(EXAMPLES / "roads.geojson"), str(EXAMPLES / "slope.asc")
SUITABLE = {"NEAR": [ROADS], "WITHIN": "300", "RASTERS": [SLOPE], "RANGES": "..5"}
CHOICE = {"SITES": SHORTLIST, "COUNT": 2}
RUNS = {
    "locate": ("locate", ("FACILITY", *EVERY_LAYER), {}),
    "locate with rules": ("locate", ("FACILITY", *EVERY_LAYER), {"ALLOWED": PARCELS}),
    "locate with groups": ("locate", ("FACILITY", *EVERY_LAYER), {"GROUP_FIELD": "village"}),
    "locate with both": (
        "locate",
        ("FACILITY", *EVERY_LAYER),
        {"GROUP_FIELD": "village", "ALLOWED": PARCELS, "MIN_CLEARANCE": 500},
    ),
    "locateseveral": ("locateseveral", (*CIRCLES, "ASSIGNED"), {"COUNT": 1}),
    "tradeoff": ("tradeoff", ("SITES",), {"STEPS": 3, "MAX_CLEARANCE": 3000}),
    "scoresites": ("scoresites", ("SCORED",), {"SITES": SHORTLIST, "ALLOWED": PARCELS}),
    "locate with setbacks": ("locate", ("FACILITY", "CONTACTS", "SHORTLIST", "LAWFUL"), RULED),
    "locate for a share": ("locate", ("FACILITY", "LEFT_OUT"), {"GOAL": 1, "COVER_PERCENT": 90}),
    "locate for the most": ("locate", ("FACILITY", "ZONE"), {"GOAL": 2, "MAX_REACH": 900}),
    "locate for clearance": ("locate", ("FACILITY", "ZONE"), RULED | {"GOAL": 3}),
    "scoresites with setbacks": ("scoresites", ("SCORED", "LAWFUL"), RULED | {"SITES": SHORTLIST}),
    "locate on suitable land": ("locate", ("FACILITY", "LAWFUL"), RULED | SUITABLE),
    "findland": ("findland", ("LAND",), RULED | SUITABLE | {"MIN_AREA": 50_000}),
    "choosesites": ("choosesites", ("FACILITY", "ASSIGNED", "LINES", "CURVE"), CHOICE),
    "choosesites by road": (
        "choosesites",
        ("FACILITY", "ASSIGNED"),
        CHOICE | {"ROADS": ROADS, "SPEED_FIELD": "maxspeed"},
    ),
}


def algorithms():
    optional = QgsProcessingParameterDefinition.Flag.FlagOptional
    return {
        algorithm.id(): {
            "parameters": {
                d.name(): {
                    "type": d.type(),
                    "default": d.defaultValue(),
                    "optional": bool(d.flags() & optional),
                }
                for d in algorithm.parameterDefinitions()
            },
            "outputs": {d.name(): d.type() for d in algorithm.outputDefinitions()},
        }
        for algorithm in QgsApplication.processingRegistry().providerById("pushpull").algorithms()
    }


def answers(title):
    """Each layer's fields and its first row, and the single values."""
    name, outputs, options = RUNS[title]
    study = {} if name == "findland" else {"DEMAND": HOMES, "PROTECTED": RESERVES}
    found = run(name, *outputs, **study, **options)
    layers = {}
    for output in outputs:
        fields = [[field.name(), int(field.type())] for field in found.layer(output).fields()]
        first = found.rows(output)[0]
        layers[output] = {"fields": fields, "first": [first[name] for name, _ in fields]}
    return {"layers": layers, "values": {k: v for k, v in found.items() if k not in outputs}}


def functions():
    """And the methods of the public classes."""
    public = {name: getattr(solver, name) for name in solver.__all__}
    for kind in (solver.Land, solver.Study, solver.Progress):
        members = vars(kind).items()
        public |= {f"{kind.__name__}.{n}": m for n, m in members if not n.startswith("_")}
    return {
        name: [
            [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
            for p in inspect.signature(member).parameters.values()
        ]
        for name, member in public.items()
        if inspect.isfunction(member)
    }


def result_classes():
    return {
        name: [field.name for field in dataclasses.fields(kind)]
        for name, kind in vars(results).items()
        if dataclasses.is_dataclass(kind)
    }


def describe():
    return {
        "algorithms": algorithms(),
        "answers": {title: answers(title) for title in RUNS},
        "names": solver.__all__,
        "functions": functions(),
        "results": result_classes(),
    }
