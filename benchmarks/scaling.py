"""How one Jacobian's time and memory grow."""

import numpy as np

import circuitopt as co
from benchmarks.measure import peak_megabytes, raced

#: "About ten times": arrays that outgrow the processor's cache cost a little more for each entry.
ABOUT_TEN = 13


def jacobian(elements, frequencies):
    lines = [co.Line(co.Var(z0), co.Var(80), 1e9) for z0 in np.geomspace(50, 500, elements)]
    circuit, f = co.Cascade(lines, load=500), np.linspace(0, 2e9, frequencies)
    return lambda: circuit.jacobian(f).shape


def run():
    calls = jacobian(100, 10_000), jacobian(10, 10_000), jacobian(100, 1000)
    seconds = [time for _, time in raced(*calls, rounds=15)]
    megabytes = [peak_megabytes(call) for call in calls]
    for k, what in (1, "elements"), (2, "frequencies"):
        time, memory = seconds[0] / seconds[k], megabytes[0] / megabytes[k]
        text = f"ten times the {what}: {time:.1f} times the time, {memory:.1f} times the memory"
        yield text, max(time, memory) <= ABOUT_TEN
    yield f"100 elements at 10,000 frequencies: {megabytes[0]:.0f} MB (< 500)", megabytes[0] < 500
