"""Four boards in the field solver openEMS: as designed, and after one correction.

It takes about a quarter of an hour, so it runs only when named. It needs Debian's `openems`, and a
script that meshes a cascade of strips: ``SCRIPT CASE.json OUT.s2p``. It installs nothing.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import circuitopt as co
from circuitopt.circuit.board.geometry import SIDES, via_overhang
from circuitopt.circuit.board.synthesis import Board

ROOT = Path(__file__).parents[1]
SCRIPT = Path(os.environ.get("FULLWAVE_SCRIPT", ROOT.parent / "shared" / "board" / "fullwave.py"))
#: How near the solver's worst |rho| must come to the promise: at first, and once corrected.
AS_DESIGNED, CORRECTED = 0.05, 0.015
KINDS = {None: "line", "open": "open", "short": "short"}


def single_stub(load, band, stub):
    options = {"z0_range": (35, 80), "degrees_range": (15, 165), "max_elements": 2}
    designs = co.design_match(load, band, parts=[co.Line, stub], **options)
    return next(d for d in designs if any(isinstance(e, stub) for e in d.circuit.elements))


def low_pass():
    z0, angle = (lambda z: co.Var(z, 40, 100)), (lambda a: co.Var(a, 15, 80))
    outer, line = co.OpenStub(z0(80), angle(35), 4e9), co.Line(z0(90), angle(35), 4e9)
    circuit = co.Cascade([outer, line, co.OpenStub(z0(45), angle(42), 4e9), line, outer])
    return co.optimize(circuit, band="1-4 GHz", goals=co.InsertionLoss("7-9 GHz", at_least=25))


def designs():
    """Yield each board's name, its ideal design, its lossless substrate, and the sweep in Hz."""
    thin, thick = co.Substrate(3.0, 0.762e-3), co.Substrate(3.55, 1.524e-3)
    transformer = co.design_transformer(50, 22, "4-8 GHz", sections=2)
    yield "transformer", transformer, thin, (2e9, 10e9)
    antenna = single_stub(ROOT / "data" / "synthetic_antenna.s1p", "2.4-2.5 GHz", co.OpenStub)
    yield "open stub", antenna, thick, (1e9, 4e9)
    yield "shorted stub", single_stub(90 - 70j, "5.1-5.4 GHz", co.ShortStub), thin, (2e9, 9e9)
    yield "low-pass", low_pass(), thin, (1e9, 10e9)


def solve(design, substrate, sweep, path):
    """Write the board's two-port, as openEMS finds it, to `path`."""
    junctions, elements, side = design.circuit.junctions, [], SIDES[0]
    for strip in design.circuit.elements:
        entry = {
            "kind": KINDS[strip.far_end],
            "width": float(strip.width),
            "length": float(strip.length),
        }
        if strip.far_end == "short":
            via = junctions.via_diameter
            entry |= {"via_diameter": via, "overhang": via_overhang(via)}
        elements.append(entry | {"side": side})
        side = SIDES[strip.far_end is not None]
    feeds, centre = junctions.feeds(substrate), design.specification.centre
    case = {
        "substrate": vars(substrate),
        "elements": elements,
        "feed_widths": feeds,
        "feed_impedances": [Board(substrate).impedance(width, centre) for width in feeds],
        "band": design.specification.pass_bands[0],
        "sweep": sweep,
    }
    path.with_suffix(".json").write_text(json.dumps(case))
    command = [sys.executable, SCRIPT, path.with_suffix(".json"), path, "--time", "1.5"]
    subprocess.run(command, check=True, capture_output=True)
    ends = design.circuit.source, design.circuit.load
    solved = co.Cascade([co.Block(path)], *ends)
    return co.evaluate(solved, band=design.specification.pass_bands, goals=design.goals)


def compare(name, design, solved, allowed):
    text = f"{name}: promised {design.worst:.3f}, full wave {solved.worst:.3f} (within {allowed})"
    for promised, found in zip(design.margins, solved.margins, strict=True):
        text += f"; stop band's margin {promised:+.1f} dB, full wave {found:+.1f} dB"
    return text, abs(solved.worst - design.worst) <= allowed


def run(folder=None):
    if not shutil.which("openEMS") or not SCRIPT.exists():
        print("  skipped: it needs Debian's openems, and a meshing script in FULLWAVE_SCRIPT")
        return
    with tempfile.TemporaryDirectory() as scratch:
        for name, ideal, substrate, sweep in designs():
            first, second = (Path(folder or scratch, f"{name} {k}.s2p") for k in (1, 2))
            board = co.to_board(ideal, substrate)
            yield compare(name, board, solve(board, substrate, sweep, first), AS_DESIGNED)
            better = co.correct(board, first)
            solved = solve(better, substrate, sweep, second)
            yield compare(f"{name}, corrected", better, solved, CORRECTED)
