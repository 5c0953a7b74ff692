"""Random boards, and the outside programs that read them."""

import json
import os
import random
import shutil
import subprocess
import warnings

import pytest

import circuitopt as co
from circuitopt.circuit.board.drawing import drawn
from circuitopt.circuit.board.packages import PACKAGES
from circuitopt.circuit.board.synthesis import Board
from circuitopt.circuit.elements.part_traps import SeriesPartTrap, ShuntPartTrap
from circuitopt.circuit.footprint import EmptyPlace
from circuitopt.parts.models import Model
from circuitopt.parts.part import Part

MM, F = 1e-3, 2.45e9
COPLANAR = co.Substrate(
    4.3, 0.21 * MM, thickness=35e-6, tan_delta=0.02, gap=0.2 * MM, mask=(20e-6, 3.8)
)
SUBSTRATES = [
    COPLANAR,
    co.Substrate(3.66, 0.508 * MM, thickness=35e-6, tan_delta=0.004),
    co.Substrate(4.5, 1.6 * MM, thickness=35e-6, gap=0.15 * MM),
    co.Substrate(4.5, 1.6 * MM, thickness=35e-6, mask=(20e-6, 3.8)),
    co.Substrate(4.1, 0.1 * MM, thickness=18e-6, gap=0.08 * MM),
    co.Substrate(4.1, 0.1 * MM, mask=(15e-6, 3.3)),
]
#: Some of the boards have traps.
ignoring_traps = pytest.mark.filterwarnings("ignore:a trap's pads")


def needs(program):
    missing = not shutil.which(program) and not os.environ.get("CI")
    return pytest.mark.skipif(missing, reason=f"{program} is not installed")


def random_design(seed, vias=(0.2, 0.3, 0.6)):
    """A ladder of lines, stubs, parts, traps and empty places, often as close as they may be."""
    rng = random.Random(seed)
    packages = rng.sample(sorted(PACKAGES), 2)

    def part(kind, value):
        return Part("x", kind, value, Model(kind, value), package=rng.choice(packages))

    def element():
        kind = rng.choice([co.Line, co.OpenStub, co.ShortStub, co.SeriesPart, co.ShuntPart])
        if kind in (co.SeriesPart, co.ShuntPart):
            return kind(part("C", 1e-12))
        degrees = rng.choice([0.01, rng.uniform(5, 60)])
        return kind(co.Var(rng.uniform(20, 100)), co.Var(degrees), F)

    elements = [element() for _ in range(rng.randint(1, 7))]
    if seed % 5 == 4:
        trap = rng.choice([SeriesPartTrap, ShuntPartTrap])(part("L", 4e-9), part("C", 1e-12))
        elements.insert(rng.randint(0, len(elements)), trap)
    positions = sorted(rng.randint(0, len(elements)) for _ in range(rng.randint(0, 2)))
    places = [EmptyPlace(k, rng.choice(["series", "shunt"])) for k in positions]
    board = Board(SUBSTRATES[seed % len(SUBSTRATES)], via_diameter=rng.choice(vias) * MM)
    with warnings.catch_warnings(action="ignore"):  # of shapes outside the models' range
        return co.evaluate(drawn(co.Cascade(elements), board, F, empty_places=places), band=F)


def drc(path):
    """What KiCad's design rule check finds, warnings included."""
    report = path.with_suffix(".json")
    command = ["kicad-cli", "pcb", "drc", "--format", "json", "--severity-all", "-o", report, path]
    environment = os.environ | {"KICAD_CONFIG_HOME": str(path.parent / "settings")}
    subprocess.run(command, check=True, capture_output=True, env=environment)
    found = json.loads(report.read_text())
    return [
        (each["severity"], each["description"], [item["description"] for item in each["items"]])
        for each in found["violations"] + found["unconnected_items"]
    ]
