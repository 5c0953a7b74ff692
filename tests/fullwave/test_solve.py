import math
import os
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest
import skrf

import circuitopt as co
from circuitopt import progress
from circuitopt.circuit.board.geometry import pads
from circuitopt.cli import main
from circuitopt.fullwave.mesh import board_mesh
from circuitopt.layout.shapes import board_shapes
from tests.fullwave.conftest import THIN, WIDTH, on_board, wait_for
from tests.fullwave.stand_in import IMPEDANCE, SPEED

#: Low enough that the models' impedance has not begun to rise.
F = np.linspace(0.2e9, 0.4e9, 5)


def medium(f=F):
    frequency = skrf.Frequency.from_f(f, unit="Hz")
    gamma = 2j * np.pi * f / SPEED
    return skrf.media.DefinedGammaZ0(frequency, z0_port=50, z0=IMPEDANCE, gamma=gamma)


def test_the_feeds_are_taken_off_and_the_line_keeps_its_own_impedance(stand_in, line):
    solved = co.solve_board(line, frequencies=F)
    np.testing.assert_allclose(solved.s, medium().line(8e-3, "m").s, atol=3e-4)
    assert len(stand_in.processes) == 1  # its mirror image stands for the other run
    assert "feeds of 47.0 and 47.0 ohm" in solved.comments


@pytest.mark.parametrize(("extra", "runs"), [(0, 2), (3e-3, 3)], ids=["symmetric", "lopsided"])
def test_a_part_is_joined_to_its_port(stand_in, extra, runs):
    part = co.SeriesPart(co.typical_parts("0402", inductances=[22e-9], capacitances=[])[0])
    length, width, gap = pads(part)
    more = [co.Microstrip(WIDTH, extra, THIN)] * bool(extra)
    design = on_board(co.SeriesPart(part.part, pad_capacitance=1e-12), *more)
    solved = co.solve_board(design, frequencies=F, workers=2)

    strip = THIN.line(F[2], width=width)
    sheet = 2j * np.pi * F * strip.z0 * math.sqrt(strip.eps_eff) / 299792458 * gap
    impedance = co.Cascade([part]).to_network(F).a[:, 0, 1] - sheet
    before, after = (medium().line(length + gap / 2 + x, "m") for x in (0, extra))
    known = before ** medium().resistor(impedance) ** after
    np.testing.assert_allclose(solved.s, known.s, atol=1e-3)
    assert len(stand_in.processes) == runs


def test_a_lossy_line_loses_what_its_medium_does(stand_in):
    lossy = co.Substrate(3.66, 0.5e-3, thickness=18e-6, tan_delta=0.02)
    width = lossy.line(3e9, z0=IMPEDANCE).width
    design = on_board(co.Microstrip(width, 30e-3, lossy), substrate=lossy, width=width)
    solved = co.solve_board(design)
    known = design.circuit.to_network(solved.f).s_db[:, 1, 0]
    assert known.max() < -0.25
    np.testing.assert_allclose(solved.s_db[:, 1, 0], known, rtol=0.05)


@pytest.mark.parametrize("band", ["0-1 GHz", 2.4e9, ["1-1.1 GHz", "5-6 GHz"]])
def test_the_result_is_what_correct_takes(stand_in, band):
    design = on_board(co.Microstrip(WIDTH, co.Var(8e-3), THIN), band=band)
    assert "Corrected from the field solution" in str(co.correct(design, co.solve_board(design)))


def test_a_run_that_rings_on_is_an_error(stand_in, line, monkeypatch):
    transit = board_mesh(board_shapes(line.circuit, 3.5e9), 4.4e9, 1).transit
    monkeypatch.setenv(
        "STAND_IN_RADIANS", str(2 * math.pi * 3.5e9 * min(transit / 5, 0.15 / 4.4e9))
    )
    stand_in.behave("ringing")
    with pytest.raises(co.InputError, match=r"not settled after 3 ns.*longer max_time"):
        co.solve_board(line, max_time=3e-9)


@pytest.mark.parametrize(
    ("behaviour", "message"),
    [
        ("failing", "status 1: no memory for the operator"),
        ("ending early", "before the fields had settled"),
        ("unstable", "grew without bound"),
    ],
)
def test_a_bad_run_is_never_returned(stand_in, line, behaviour, message):
    stand_in.behave(behaviour)
    with pytest.raises(co.InputError, match=message):
        co.solve_board(line)


def test_ctrl_c_stops_every_run_and_its_children(stand_in):
    def interrupt():
        wait_for(lambda: len(stand_in.processes) == 4)
        os.kill(os.getpid(), signal.SIGINT)

    stand_in.behave("silent")
    design = on_board(co.Microstrip(WIDTH, 5e-3, THIN), co.MicrostripOpenStub(WIDTH, 5e-3, THIN))
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=interrupt).start()
    with pytest.raises(KeyboardInterrupt):
        co.solve_board(design, workers=2)
    signal.signal(signal.SIGINT, before)
    assert len(stand_in.processes) == 4
    assert not stand_in.left_behind


def test_progress_is_shown_on_standard_error(stand_in, line, monkeypatch, capsys):
    monkeypatch.setattr(progress, "DELAY", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    co.solve_board(line)
    assert "solving" in capsys.readouterr().err
    co.solve_board(line, progress=False)
    assert capsys.readouterr() == ("", "")


def test_without_openems_the_error_has_the_install_command(line, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(co.InputError, match="apt install openems"):
        co.solve_board(line)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"refine": 9}, "from 0.5 to 4"),
        ({"refine": "fine"}, "positive finite number"),
        ({"max_time": 60}, "simulated time"),
        ({"workers": 0}, "workers must be a whole number"),
        ({"frequencies": [-1]}, "none negative"),
        ({"max_time": 1e-11}, "cannot have settled within 10 ps"),
        ({"frequencies": [3e12]}, "quarter wave thick"),
    ],
)
def test_bad_options_are_refused_before_any_run(stand_in, line, options, message):
    with pytest.raises(co.InputError, match=message):
        co.solve_board(line, **options)
    assert not stand_in.processes


def test_a_design_on_no_board_is_refused(transformer):
    with pytest.raises(co.InputError, match="to_board"):
        co.solve_board(transformer)


def test_the_command_writes_the_two_port_and_compares(stand_in, tmp_path, capsys):
    saved = on_board(co.Microstrip(WIDTH, co.Var(8e-3), THIN)).save(tmp_path / "line.json")
    assert main(["solve", str(saved), "-o", str(tmp_path / "line_solved.s2p")]) == 0
    solved = co.Block(tmp_path / "line_solved.s2p").network
    np.testing.assert_allclose(solved.s, medium(solved.f).line(8e-3, "m").s, atol=2e-3)
    worst = co.evaluate(co.Cascade([co.Block(solved)]), band="3-4 GHz").worst
    assert f"{worst:.4f}" in capsys.readouterr().out
    assert main(["show", str(saved), "--correct", str(tmp_path / "line_solved.s2p")]) == 0


@pytest.mark.slow
def test_the_command_clears_up_when_it_is_told_to_end(stand_in, line, tmp_path):
    stand_in.behave("silent")
    command = [sys.executable, "-m", "circuitopt", "solve", line.save(tmp_path / "line.json")]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, cwd=tmp_path) as process:
        wait_for(lambda: stand_in.processes)
        process.terminate()
        assert process.communicate()[1] == "circuitopt: interrupted\n"
    assert process.returncode == 130
    assert not stand_in.left_behind
    assert not list(tmp_path.glob("*.s2p"))
