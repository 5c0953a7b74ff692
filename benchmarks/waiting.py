"""How long a user waits for a whole job, in "starts": the time to import the usual libraries."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.measure import raced

ROOT = Path(__file__).parents[1]
ANTENNA = str(ROOT / "data" / "synthetic_antenna.s1p")
START = ["-c", "import numpy, scipy.optimize, skrf"]
BOARD_SEARCH = (
    "import sys, circuitopt as co; "
    "board = co.Substrate(3.66, 0.508e-3, thickness=35e-6, tan_delta=0.0037); "
    "print(co.design_match(sys.argv[1], '2.4-2.5 GHz', parts='lines', board=board))"
)


def command(text):
    return ["-m", "circuitopt", *(ANTENNA if word == "ANTENNA" else word for word in text.split())]


#: Each job's arguments to Python, and its ceiling in starts.
JOBS = {
    "a match at one frequency": (command("match 25-40j --band 915MHz"), 0.7),
    "a pi of 0402 parts": (
        command("match ANTENNA --band 2.4-2.5GHz --package 0402 --footprint pi"),
        1,
    ),
    "the limit, with its picture": (command("limit ANTENNA --band 2.3-2.6GHz"), 2),
    "a search of strips on a board": (["-c", BOARD_SEARCH, ANTENNA], 5),
}


def run():
    # An installed package has its bytecode, so let the first run write that.
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    environment["PYTHONPATH"] = str(ROOT)

    with tempfile.TemporaryDirectory() as folder:

        def python(arguments):
            options = {"cwd": folder, "env": environment, "capture_output": True, "check": True}
            return lambda: subprocess.run([sys.executable, *arguments], **options)

        for name, (arguments, most) in JOBS.items():
            (_, ours), (_, start) = raced(python(arguments), python(START), rounds=2)
            text = f"{name}: {ours / start:.2f} starts (<= {most}); {ours:.2f} s, {start:.2f} s"
            yield text, ours / start <= most
