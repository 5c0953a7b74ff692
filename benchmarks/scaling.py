"""How one Jacobian's time and memory grow."""

import numpy as np

import circuitopt as co
from benchmarks.measure import peak_megabytes, timed

#: "About ten times": arrays that outgrow the processor's cache cost a little more for each entry.
ABOUT_TEN = 13


def cost(elements, frequencies):
    lines = [co.Line(co.Var(z0), co.Var(80), 1e9) for z0 in np.geomspace(50, 500, elements)]
    circuit, f = co.Cascade(lines, load=500), np.linspace(0, 2e9, frequencies)
    return timed(lambda: circuit.jacobian(f), 15)[1], peak_megabytes(lambda: circuit.jacobian(f))


def run():
    seconds, megabytes = cost(100, 10_000)
    for what, smaller in ("elements", (10, 10_000)), ("frequencies", (100, 1000)):
        time, memory = np.divide((seconds, megabytes), cost(*smaller))
        text = f"ten times the {what}: {time:.1f} times the time, {memory:.1f} times the memory"
        yield text, max(time, memory) <= ABOUT_TEN
    text = f"100 elements at 10,000 frequencies: {1e3 * seconds:.0f} ms, {megabytes:.0f} MB (< 500)"
    yield text, megabytes < 500
