import os
import sys
import tempfile
import time
from pathlib import Path

import pytest

import circuitopt as co

THIN = co.Substrate(3.0, 0.5e-3)
WIDTH = 1.2e-3


def on_board(*elements, substrate=THIN, width=WIDTH, band="3-4 GHz", **junctions):
    junctions = co.Junctions(feed_widths=(width, width), substrate=substrate, **junctions)
    return co.evaluate(co.Cascade(elements, junctions=junctions), band=band)


class StandIn:
    """Puts stand_in.py on the PATH as openEMS, and watches what it leaves behind."""

    def __init__(self, folder, monkeypatch):
        self.log, self.scratch, self._patch = folder / "log", folder / "scratch", monkeypatch
        self.log.touch()
        self.scratch.mkdir()
        program, script = folder / "openEMS", Path(__file__).with_name("stand_in.py")
        program.write_text(f'#!/bin/sh\nexec "{sys.executable}" -S "{script}" "$@"\n')
        program.chmod(0o755)
        monkeypatch.setenv("PATH", str(folder), prepend=os.pathsep)
        monkeypatch.setenv("STAND_IN_LOG", str(self.log))
        monkeypatch.setenv("TMPDIR", str(self.scratch))
        monkeypatch.setattr(tempfile, "tempdir", str(self.scratch))
        self.behave("settling")

    def behave(self, behaviour):
        self._patch.setenv("STAND_IN", behaviour)

    @property
    def processes(self):
        return self.log.read_text().split()

    @property
    def left_behind(self):
        wait_for(lambda: not any(map(is_running, self.processes)), seconds=3)
        return [*filter(is_running, self.processes), *self.scratch.iterdir()]


def is_running(process):
    try:
        return Path("/proc", process, "stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def wait_for(condition, seconds=60):
    end = time.monotonic() + seconds
    while not condition() and time.monotonic() < end:
        time.sleep(0.02)


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    if sys.platform != "linux":
        pytest.skip("the stand-in is a shell script, and is watched through /proc")
    solver = StandIn(tmp_path, monkeypatch)
    yield solver
    assert not solver.left_behind


@pytest.fixture(scope="session")
def line():
    return on_board(co.Microstrip(WIDTH, 8e-3, THIN))
