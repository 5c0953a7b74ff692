"""A move of the tuner's slider, against making and plotting the design anew."""

import io
import itertools
import statistics
import tempfile
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import circuitopt as co
from benchmarks.measure import timed
from circuitopt.loads.measured import make_network
from tests.tuning import browser

TARGET, POINTS, MOVES = 0.1, 1000, 30
#: Times each move from the slider's event to the end of the frame that shows its curve, in ms.
TIME_MOVES = """async (window, count) => {
    const slider = window.querySelector("[type=range]"), times = [];
    for (let move = 0; move < count; move++) {
        const drawn = new Promise((done) =>
            new MutationObserver(done).observe(window.querySelector(".charts"), {childList: true}));
        const start = performance.now();
        slider.valueAsNumber += move % 2 ? -1 : 1;
        slider.dispatchEvent(new Event("input"));
        await drawn;
        await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
        times.push(performance.now() - start);
        await new Promise((done) => setTimeout(done, 50));
    }
    return times;
}"""


def five_parts():
    """Return five typical parts before a synthetic load, whose points all lie in the band."""
    f = np.linspace(2.3e9, 2.6e9, POINTS)
    z = 20 + 150j * (f / 2.45e9 - 2.45e9 / f)
    load = make_network(f, ((z - 50) / (z + 50))[:, None, None], 50, "synthetic")
    library = co.typical_parts("0402")
    shunt, series = library["typical 0402 1 pF"], library["typical 0402 2.2 nH"]
    parts = [co.SeriesPart(series) if k % 2 else co.ShuntPart(shunt) for k in range(5)]
    return co.evaluate(co.Cascade(parts, load=load), band=(f[0], f[-1]))


def run():
    if "anywidget" in (absent := browser.missing()):
        print('  not measured: run pip install ".[tune]"')
        return
    tuner, positions = five_parts().tune(), itertools.cycle(range(5, 25))

    def move():
        tuner.answer({"action": "slide", "name": "C1", "value": next(positions)})
        return tuner.get_state("view")

    def replot():
        design, figure = co.evaluate(tuner.design), Figure()
        response, smith = figure.subplots(1, 2)
        design.plot(response)
        design.plot_smith(smith)
        figure.savefig(io.BytesIO(), format="png")

    ours, theirs = timed(move, MOVES)[1], timed(replot, 3)[1]
    yield (
        f"a move, in Python: {1e3 * ours:.0f} ms, {theirs / ours:.0f} times faster than plotting",
        ours < TARGET / 2,
    )
    if absent:
        print(f"  not measured in the browser: no {', '.join(absent)}")
        return
    cell = "from benchmarks.tuning import five_parts; five_parts().tune()"
    with (
        tempfile.TemporaryDirectory() as folder,
        browser.notebook_page(Path(folder), [cell]) as page,
    ):
        times = browser.run_cell(page, 0).locator(".circuitopt-tuner").evaluate(TIME_MOVES, MOVES)
    median = statistics.median(times)
    yield (
        f"a move, in JupyterLab until it is painted: median {median:.0f} ms, best {min(times):.0f}",
        median < 1e3 * TARGET,
    )
