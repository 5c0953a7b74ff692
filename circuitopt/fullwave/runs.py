"""Running openEMS until its probes have settled, and leaving nothing behind."""

import contextlib
import math
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from circuitopt.arrays import Numbers
from circuitopt.errors import InputError
from circuitopt.fullwave.ports import Probe
from circuitopt.fullwave.recording import EARLIER, FADE, Recording, recorded_time
from circuitopt.units import format_si, printable

#: A run has settled once its last fifth changes no spectrum by more than this share.
SETTLED = 1e-3
#: The time between two looks at the runs, in s.
_POLL = 0.1


class Criterion(NamedTuple):
    """A run ends once its `probes` have settled at `f` Hz, or fails at `limit` s.

    Nothing counts as settled until the recording holds all that comes before `first_echo` s.
    """

    probes: Sequence[Probe]
    f: Numbers
    first_echo: float
    limit: float

    @property
    def earliest(self) -> float:
        """When a run may end at the soonest, in s."""
        return self.first_echo / (EARLIER * (1 - FADE))


def find_program() -> str:
    """Return the path of openEMS, or raise an error that says how to install it."""
    if program := shutil.which("openEMS"):
        return str(Path(program).absolute())  # it is started from another folder
    raise InputError(
        "the field solver openEMS is not on the PATH; on Debian and Ubuntu, install it with "
        "'sudo apt install openems', and elsewhere see https://openems.de"
    )


def run_all(
    files: Sequence[str], criterion: Criterion, workers: int, report: Callable[[float], object]
) -> list[Recording]:
    """Run each file, `workers` at a time. `report` is told how many are done, with fractions."""
    if criterion.limit < criterion.earliest:
        raise InputError(
            f"the fields cannot have settled within {format_si(criterion.limit, 's', 3)}; give a "
            f"max_time of well over {format_si(criterion.earliest, 's', 2)}"
        )
    runs: list[Run] = []
    with contextlib.ExitStack() as stack:
        while len(done := [run.recording for run in runs if run.recording]) < len(files):
            while len(runs) < min(len(done) + workers, len(files)):
                runs.append(stack.enter_context(_started(files[len(runs)], criterion)))
            time.sleep(_POLL)
            report(sum(run.advance() for run in runs))
    return done


class Run:
    """One process of the solver, which is watched through its probes' files."""

    def __init__(
        self, process: subprocess.Popen[bytes], folder: Path, criterion: Criterion
    ) -> None:
        self._process, self._folder, self._criterion = process, folder, criterion
        # Looking at set times, whatever the machine's speed, makes the result repeatable.
        self._next_look = criterion.earliest
        self._change = 1.0
        #: The result, once the run has settled.
        self.recording: Recording | None = None

    def advance(self) -> float:
        """Stop the run if it has settled, and return an estimate of the share that is done."""
        if self.recording:
            return 1.0
        (probes, f, _, limit), earliest = self._criterion, self._criterion.earliest
        ending = self._ending()
        reached = recorded_time(self._folder, probes)
        while reached >= self._next_look:
            recording = Recording(self._folder, probes, self._next_look)
            if not recording.is_finite:
                raise InputError("the fields in openEMS grew without bound; try another refine")
            self._change = recording.change(f)
            if self._change < SETTLED:
                self.recording = recording
                _stop(self._process)
                return 1.0
            if self._next_look >= limit:
                raise InputError(
                    f"the fields have not settled after {format_si(limit, 's', 3)}: the response "
                    f"still changes by {self._change:.2g}, where {SETTLED:g} would do. Give a "
                    "longer max_time"
                )
            self._next_look = min(self._next_look / math.sqrt(EARLIER), limit)
        if ending:
            raise InputError(
                f"openEMS ended after {format_si(reached, 's', 3)}, before the fields had settled, "
                f"{ending}"
            )
        decay = max(math.log(max(self._change, SETTLED)) / math.log(SETTLED), 0)
        return 0.5 * min(reached / earliest, 1) + 0.5 * decay**3

    def _ending(self) -> str | None:
        """Return how the process ended, if it has. Its output is drained meanwhile."""
        try:
            output, _ = self._process.communicate(timeout=0.001)
        except subprocess.TimeoutExpired:
            return None
        last_words = " ".join(output.decode(errors="replace").strip().splitlines()[-2:])
        return f"with status {self._process.returncode}: {printable(last_words) or 'no message'}"


@contextlib.contextmanager
def _started(file: str, criterion: Criterion) -> Iterator[Run]:
    with tempfile.TemporaryDirectory(prefix="circuitopt-") as folder:
        Path(folder, "board.xml").write_text(file, "utf-8")
        # Should we be killed outright, the solver ends when it next writes to the broken pipe.
        with subprocess.Popen(
            [find_program(), "board.xml", "--engine=multithreaded", "--numThreads=1"],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        ) as process:
            try:
                yield Run(process, Path(folder), criterion)
            finally:
                _stop(process)


def _stop(process: subprocess.Popen[bytes]) -> None:
    """End a process and, since it may be a script that starts the solver, its children."""
    if process.returncode is None:
        if sys.platform == "win32":
            process.kill()
        else:
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()
