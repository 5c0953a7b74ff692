"""Each part's stress, against ngspice and closed forms; and ratings in the searches."""

import itertools
import shutil
import subprocess

import numpy as np
import pytest

import circuitopt as co
from tests import oracles

BAND = "7-7.1 MHz"


def figures(rows):
    return np.array([row[1:] for row in rows])


@pytest.mark.skipif(not shutil.which("ngspice"), reason="no ngspice")
def test_lumped_parts_and_traps_agree_with_ngspice(tmp_path):
    f, power, omega = 14e6, 100, 2 * np.pi * 14e6
    elements = [
        *(co.SeriesC(2e-10), co.ShuntL(1e-6, q=120), co.SeriesTrap(5e-7, 2e-10, q_inductor=80)),
        *(co.ShuntTrap(2e-6, 5e-11, q_inductor=100), co.SeriesR(3)),
    ]
    # Each part lies between two nodes, after an ammeter; a coil has its resistance in series.
    parts = {
        "C1": ("a", "b", "C", 2e-10, 0),
        "L1": ("b", "0", "L", 1e-6, 120),
        "L2": ("b", "c", "L", 5e-7, 80),
        "C2": ("b", "c", "C", 2e-10, 0),
        "L3": ("c", "m", "L", 2e-6, 100),
        "C3": ("m", "0", "C", 5e-11, 0),
        "R1": ("c", "d", "R", 3, 0),
    }
    cards, probes = [f"Vs s 0 AC {np.sqrt(8 * 50 * power)}", "Rs s a 50", "Rl d 0 20"], []
    for name, (plus, minus, kind, value, q) in parts.items():
        end = f"y{name}" if q else minus
        cards += [f"V{name} {plus} x{name} 0", f"{kind}{name} x{name} {end} {value}"]
        cards += [f"Rq{name} {end} {minus} {omega * value / q}"] if q else []
        across = f"v({plus})" if minus == "0" else f"(v({plus})-v({minus}))"
        probes += [f"mag({across})", f"mag(i(V{name}))", f"real({across}*conj(i(V{name})))"]
    prints = [f"let p{k} = {probe}\nprint p{k}" for k, probe in enumerate(probes)]
    control = [".control", "set numdgt=12", f"ac lin 1 {f} {f}", *prints, "quit", ".endc", ".end"]
    (tmp_path / "a.cir").write_text("\n".join(["stress", *cards, *control]))
    said = subprocess.run(
        ["ngspice", "-b", "a.cir"], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    peak = [float(line.split("=")[1]) for line in said.stdout.splitlines() if line[:1] == "p"]

    rows = co.evaluate(co.Cascade(elements, 50, 20), band=f).stress(power=power)
    assert [row.designator for row in rows] == list(parts)
    expected = np.reshape(peak, (-1, 3)) * [1, 0.5**0.5, 0.5]
    assert figures(rows) == pytest.approx(expected, rel=1e-8, abs=1e-9)


def test_a_long_line_has_the_crests_of_its_standing_wave():
    (row,) = co.evaluate(co.Cascade([co.Line(50, 300, 1e9)], 50, 150 + 100j), band=1e9).stress(100)
    crest = 1 + abs((100 + 100j) / (200 + 100j))
    assert row[1:] == pytest.approx((100 * crest, 2**0.5 * crest, 0))


@pytest.mark.parametrize("degrees", [25, 110, 250, 700])
@pytest.mark.parametrize("kind", [co.Line, co.OpenStub, co.ShortStub])
def test_a_lossy_line_agrees_with_one_cut_into_pieces(kind, degrees):
    line = kind(70, degrees, 1e9, loss=3)
    design = co.evaluate(co.Cascade([line], 40, 20 - 60j), band=1e9)
    gamma = degrees / 360 * (3 / 8.685889638 + 2j * np.pi) * np.linspace(0, 1, 20001)
    end = {co.Line: (20 - 60j, 1), co.OpenStub: (1, 0), co.ShortStub: (0, 1)}[kind]
    v = end[0] * np.cosh(gamma) + 70 * end[1] * np.sinh(gamma)
    i = end[0] / 70 * np.sinh(gamma) + end[1] * np.cosh(gamma)
    drawn = i[-1] + (0 if kind is co.Line else v[-1] / (20 - 60j))
    scale = abs(np.sqrt(4 * 40 * 10) / (v[-1] + 40 * drawn))
    lost = (v * i.conj()).real[[-1, 0]] @ [1, -1]
    expected = 2**0.5 * scale * abs(v).max(), scale * abs(i).max(), scale**2 * lost
    assert design.stress(10)[0][1:] == pytest.approx(expected, rel=1e-6)


def test_the_worst_is_a_true_peak_in_any_state():
    """A series resonator with a Q of 2000 has its greatest current exactly at resonance."""
    omega, loads = 2 * np.pi * 1.0123e9, {"high": 80, "low": 20}
    elements = [co.SeriesL(14e4 / omega), co.SeriesC(1 / (14e4 * omega))]
    rows = co.evaluate(co.Cascade(elements, 50, loads), band="0.5-2 GHz").stress(power=2)
    assert [row.amps for row in rows] == pytest.approx([20 / 70] * 2, rel=1e-8)
    assert "in any state" in str(rows)
    assert "<table>" in rows._repr_html_()


def test_each_part_of_a_balanced_pair_has_half():
    design = co.evaluate(co.Cascade([co.SeriesR(50)], 50, 50, balanced=True), band=1e9)
    assert [row.designator for row in design.stress(100)] == ["R1A", "R1B"]
    assert figures(design.stress(100)) == pytest.approx(np.array([[50, 0.5**0.5, 25]] * 2))


def stresses_by_hand(circuit, f, power):
    """The volts, amps and watts of lumped parts, from scikit-rf's matrices."""
    state, found = np.array([np.full(f.size, circuit.load), np.ones(f.size)]), []
    for element in reversed(circuit.elements):
        (v, i), (w, j) = np.einsum("fij,jf->if", oracles.network([element], f).a, state), state
        across, through = (v - w, i) if element.connection == "series" else (v, i - j)
        found.append([2 * abs(across) ** 2, abs(through) ** 2, (across * through.conj()).real])
        state = np.array([v, i])
    worst = (np.array(found) * 4 * 50 * power / abs(state[0] + 50 * state[1]) ** 2).max(axis=(0, 2))
    return worst ** [0.5, 0.5, 1]


@pytest.mark.slow
def test_a_tuner_is_searched_within_its_ratings():
    options = {"max_elements": 3, "q": {"L": 150, "C": 1000}, "count": 3, "progress": False}
    rating = co.Rating(BAND, power=100, volts=400, amps=3.2, watts=6)
    free = co.design_match(12 - 180j, BAND, **options)[0]
    ranking = co.design_match(12 - 180j, BAND, goals=rating, **options)
    assert max(row.volts for row in free.stress(100)) > 500
    for design in ranking:
        reached = stresses_by_hand(design.circuit, np.linspace(7e6, 7.1e6, 41), 100)
        assert (reached <= np.array([400, 3.2, 6]) * (1 + 1e-9)).all()
        assert figures(design.stress(100)).max(axis=0) == pytest.approx(reached, rel=1e-5)
    assert ranking[0].worst_gain > 0.8  # two coils share the voltage
    assert "peak voltage" in str(ranking[0])


def test_the_search_of_a_library_finds_the_best_that_keeps_its_rating():
    library = co.typical_parts(
        "0402", inductances=np.array([2.2, 4.7, 10, 15, 22]) * 1e-9, capacitances=[1e-12, 1e-11]
    )
    rating, bare = co.Rating(0.9e9, power=2, watts=0.03), co.Cascade([], 50, 15 - 30j)
    options = {"parts": library, "footprint": ["series", "shunt"], "progress": False}
    free = co.design_match(15 - 30j, 0.9e9, **options)[0]
    found = co.design_match(15 - 30j, 0.9e9, goals=rating, **options)[0]
    series, shunt = ([[], *([kind(x)] for x in library)] for kind in (co.SeriesPart, co.ShuntPart))
    ladders = (bare.with_elements(a + b) for a, b in itertools.product(series, shunt))
    designs = [co.evaluate(each, band=0.9e9, goals=rating) for each in ladders]
    assert found.worst_gain == pytest.approx(max(d.worst_gain for d in designs if d.met))
    assert found.worst_gain < free.worst_gain


def test_a_rating_that_cannot_hold_says_by_how_much():
    resistor = co.Cascade([co.SeriesR(co.Var(100, 100, 120))])
    design = co.optimize(resistor, band=1e9, goals=co.Rating(1e9, power=100, volts=90, amps=1))
    assert not design.met
    assert design.margins[0] == pytest.approx(20 * np.log10(0.9))
    assert "with 100 W, hard' by 10 V" in str(design)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"power": 1}, "needs a limit: volts=, amps= or watts="),
        ({"power": 0, "volts": 1}, "power"),
        ({"power": 1, "amps": float("nan")}, "amps"),
        ({"power": 1, "at_most": 3}, "limits are volts="),
    ],
)
def test_bad_ratings_are_refused(options, message):
    with pytest.raises(co.InputError, match=message):
        co.Rating(BAND, **options)
