"""Boards in the field solver openEMS: as designed, and after one correction.

It takes about five minutes on one core, so it runs only when named. It needs Debian's `openems`.
No constant of the models was fitted to these designs, or to their substrates.
"""

import shutil
from pathlib import Path

import circuitopt as co
from circuitopt.fullwave.comparison import Comparison

ANTENNA = Path(__file__).parents[1] / "data" / "synthetic_antenna.s1p"
#: How near the solver's worst |rho| must come to the promise: at first, and once corrected.
AS_DESIGNED, CORRECTED = 0.05, 0.015

THIN, THICK = co.Substrate(3.0, 0.762e-3), co.Substrate(3.55, 1.524e-3)
COPPER = {"thickness": 35e-6, "mask": (25e-6, 3.6)}
COPLANAR = co.Substrate(4.2, 0.36e-3, tan_delta=0.018, gap=0.25e-3, **COPPER)
MASKED = co.Substrate(3.48, 0.254e-3, tan_delta=0.0037, **COPPER)
FOUR_LAYERS = co.Substrate(4.1, 0.18e-3, tan_delta=0.02, gap=0.15e-3, **COPPER)
BURIED = co.Substrate(3.7, 0.5e-3, thickness=18e-6, tan_delta=0.008, above=0.5e-3)


def single_stub(load, band, stub, substrate):
    options = {"z0_range": (35, 70), "degrees_range": (15, 165), "max_elements": 2}
    designs = co.design_match(load, band, parts=[co.Line, stub], progress=False, **options)
    found = next(d for d in designs if any(isinstance(e, stub) for e in d.circuit.elements))
    return co.to_board(found, substrate)


def transformer(load, band, substrate):
    return co.to_board(co.design_transformer(50, load, band, sections=2), substrate)


def pi_of_parts():
    pi = [co.ShuntC(co.Var(2e-12)), co.SeriesL(co.Var(3e-9)), co.ShuntC(co.Var(2e-12))]
    harmonic = co.InsertionLoss("4.8-5 GHz", at_least=12, load=50)
    ideal = co.optimize(co.Cascade(pi, load=25 + 12j), band="2.4-2.5 GHz", goals=harmonic)
    return co.to_board(ideal, FOUR_LAYERS, parts=co.typical_parts("0402"))


def low_pass():
    z0, angle = (lambda z: co.Var(z, 40, 100)), (lambda a: co.Var(a, 15, 80))
    outer, line = co.OpenStub(z0(80), angle(35), 4e9), co.Line(z0(90), angle(35), 4e9)
    circuit = co.Cascade([outer, line, co.OpenStub(z0(45), angle(42), 4e9), line, outer])
    goal = co.InsertionLoss("7-9 GHz", at_least=25)
    return co.to_board(co.optimize(circuit, band="1-4 GHz", goals=goal), THIN)


BOARDS = {
    "coplanar open stub": lambda: single_stub(22 + 30j, "5.2-5.8 GHz", co.OpenStub, COPLANAR),
    "coplanar shorted stub": lambda: single_stub(90 - 70j, "3.4-3.6 GHz", co.ShortStub, COPLANAR),
    "masked transformer": lambda: transformer(20, "5-9 GHz", MASKED),
    "pi of 0402 parts": pi_of_parts,
    "stripline stub": lambda: single_stub(30 - 45j, "5.6-6 GHz", co.ShortStub, BURIED),
    "transformer": lambda: transformer(22, "4-8 GHz", THIN),
    "open stub": lambda: single_stub(ANTENNA, "2.4-2.5 GHz", co.OpenStub, THICK),
    "shorted stub": lambda: single_stub(90 - 70j, "5.1-5.4 GHz", co.ShortStub, THIN),
    "low-pass": low_pass,
}


def compare(name, design, network, allowed):
    both = Comparison(design, network)
    promised, solved = both.promised.worst, both.solved.worst
    text = f"{name}: promised {promised:.3f}, full wave {solved:.3f} (within {allowed})"
    text += f"; S differs by {both.difference:.3f}"
    for promise, found in zip(both.promised.margins, both.solved.margins, strict=True):
        text += f"; stop band's margin {promise:+.1f} dB, full wave {found:+.1f} dB"
    return text, abs(solved - promised) <= allowed


def run(names=BOARDS):
    if not shutil.which("openEMS"):
        print("  skipped: it needs Debian's openems")
        return
    for name in names:
        board = BOARDS[name]()
        solved = co.solve_board(board, workers=1, progress=False)
        yield compare(name, board, solved, AS_DESIGNED)
        better = co.correct(board, solved)
        solved = co.solve_board(better, workers=1, progress=False)
        yield compare(f"{name}, corrected", better, solved, CORRECTED)
