"""A program that takes openEMS's place in the tests, and behaves as STAND_IN says.

It reads the same file and writes the same probes, for an ideal line of IMPEDANCE and SPEED that is
cut by at most one port in series. It notes its process in the file STAND_IN_LOG.
"""

import math
import os
import subprocess
import sys
import time
from pathlib import Path
from xml.etree import ElementTree

IMPEDANCE, SPEED = 47.0, 1.7e8


def centre(solid):
    return sum(float(solid.find(f".//{corner}").get("X")) for corner in ("P1", "P2")) / 2e6


def waves(root):
    """Return each wave as (where it starts, its direction, delay and size, where it ends)."""
    source, port = root.find(".//Excitation[@Name]"), root.find(".//LumpedElement")
    start = centre(source)
    way = 1 if start < 0 else -1
    if port is None:
        return [(start, way, 0, 1, way * math.inf)]
    cut = centre(port)
    if abs(start - cut) < 1e-6:
        return [(cut, 1, 0, -1, math.inf), (cut, -1, 0, 1, -math.inf)]
    ohms = float(port.get("R")) / (1 + (root.find(".//BoundaryCond").get("ymin") == "PMC"))
    reflected, delay = ohms / (ohms + 2 * IMPEDANCE), abs(cut - start) / SPEED
    return [
        (start, way, 0, 1, cut),
        (cut, -way, delay, reflected, -way * math.inf),
        (cut, way, delay, 1 - reflected, way * math.inf),
    ]


def write_probes(root, pulses, shape):
    width = 1.5 / math.pi / float(root.find("FDTD/Excitation").get("fc"))
    port, all_waves = root.find(".//LumpedElement"), waves(root)

    def line(x, t):
        volts = amps = 0
        for start, way, delay, size, end in all_waves:
            if min(start, end) < x < max(start, end):
                wave = size * shape((t - delay - abs(x - start) / SPEED) / width)
                volts, amps = volts + wave, amps + way * wave / IMPEDANCE
        return volts, amps

    def reading(name, is_current, x, t):
        if name.startswith("feed"):
            return line(x, t)[is_current]
        (before, amps), (after, _) = (line(centre(port) + side, t) for side in (-1e-9, 1e-9))
        return amps if is_current else before - after

    for probe in root.iter("ProbeBox"):
        name, is_current, x = probe.get("Name"), probe.get("Type") == "1", centre(probe)
        sign = math.copysign(1, float(probe.get("Weight"))) if is_current else 1
        times = [(k + 0.1 * is_current) * width / 3 for k in range(3 * pulses)]
        rows = (f"{t!r}\t{sign * reading(name, is_current, x, t)!r}\n" for t in times)
        Path(name).write_text("% t/s\tvalue\n" + "".join(rows) + "1.5e-")  # cut off as it writes


def pulse(x):
    return math.exp(-((x - 3) ** 2))


def ringing(x):
    return pulse(x) + 0.1 * math.sin(float(os.environ["STAND_IN_RADIANS"]) * x) * (x > 3)


def main(behaviour):
    processes = [os.getpid()]
    if behaviour == "silent":  # as a script would, it starts the true solver
        processes.append(
            subprocess.Popen([sys.executable, "-c", "import time; time.sleep(60)"]).pid
        )
    with Path(os.environ["STAND_IN_LOG"]).open("a") as log:
        log.write("".join(f"{process} " for process in processes))
    root = ElementTree.parse(sys.argv[1]).getroot()
    match behaviour:
        case "failing":
            sys.exit("no memory for the operator")
        case "ending early":
            return write_probes(root, 8, pulse)
        case "settling":
            write_probes(root, 60, pulse)
        case "ringing":
            write_probes(root, 200, ringing)
        case "unstable":
            write_probes(root, 60, lambda x: math.nan if x > 9 else pulse(x))
    time.sleep(60)


if __name__ == "__main__":
    main(os.environ["STAND_IN"])
