from collections import Counter

import numpy as np
import pytest
import skrf

import circuitopt as co
from tests import oracles
from tests.conftest import ANTENNA, interrupt_after, third_party_cases

BAND = 2.3e9, 2.6e9
#: From scipy's differential evolution on every ladder, with an evaluator of its own.
KNOWN = [
    {"load": ANTENNA, "band": [band], "parts": "lumped", "max_elements": count, "worst": worst}
    for band, count, worst in [
        ((2.4e9, 2.5e9), 2, 0.23879),
        ((2.3e9, 2.6e9), 2, 0.50740),
        ((2.3e9, 2.6e9), 3, 0.37233),
        ((2.2e9, 2.7e9), 3, 0.46789),
    ]
]


def kinds(design):
    return tuple(type(element) for element in design.circuit.elements)


@pytest.mark.slow
@pytest.mark.parametrize("case", KNOWN + third_party_cases("best_known.json"))
def test_it_reaches_the_best_known_results(case):
    options = {"parts": case["parts"], "max_elements": case["max_elements"], "progress": False}
    best = co.design_match(case["load"], case["band"], **options)[0]
    assert best.worst <= case["worst"] * (1.02 if case["max_elements"] == 5 else 1.01)
    assert oracles.worst(best.circuit, case["band"], 300) == pytest.approx(best.worst, rel=1e-4)


def test_it_finds_the_quarter_wave_transformer():
    best = co.design_match(100, "0.8-1.2 GHz", parts=[co.Line], max_elements=1)[0]
    assert best.worst == pytest.approx(oracles.chebyshev_ripple(1, 2, 0.4), rel=1e-6)


def test_it_does_as_well_as_fanos_network_for_a_series_resonator():
    """Fano's equal-ripple optimum for one added resonator and an ideal transformer."""
    omega, q, width = 2e9 * np.pi, 20, 0.1
    lo, hi = 1e9 * (np.hypot(1, width / 2) + np.array([-width, width]) / 2)
    a = np.linspace(0.5, 3, 100_001)
    b = np.arcsinh(np.sinh(a) - 2 / (q * width) * np.sin(np.pi / 4))
    fano = (np.cosh(2 * b) / np.cosh(2 * a)).min()

    def load(f):
        return 20 * (1 + 1j * q * (2 * np.pi * f / omega - omega / (2 * np.pi * f)))

    best = co.design_match(load, (lo, hi), max_elements=4)[0]
    assert np.exp(-np.pi / (q * width)) < best.worst <= fano * 1.01


def test_the_ranking_is_ordered_distinct_and_has_every_size(ranking):
    worst = [design.worst for design in ranking]
    assert worst == sorted(worst)
    assert len(set(map(kinds, ranking))) == len(ranking)
    assert {len(kinds(design)) for design in ranking} == {1, 2, 3, 4}
    assert ranking[0].initial.elements == ()
    assert f"{worst[0]:#.5g}" in str(ranking[:2])


def test_each_size_has_its_best(ranking):
    pairs = co.design_match(ANTENNA, BAND, max_elements=2)
    best_pair = next(design for design in ranking if len(kinds(design)) == 2)
    assert best_pair.worst == pytest.approx(pairs[0].worst)


def test_every_part_does_something(ranking):
    for design in ranking:
        parts = design.circuit.elements
        for k in range(len(parts)):
            without = co.Cascade(parts[:k] + parts[k + 1 :], load=design.circuit.load)
            assert oracles.worst(without, [BAND], 50) > design.worst * 1.0005


def test_a_matched_load_gets_no_network():
    (only,) = co.design_match(50, BAND, max_elements=2)
    assert (only.circuit.elements, only.worst) == ((), 0)


def test_the_same_call_gives_the_same_answer(ranking):
    assert str(co.design_match(ANTENNA, "2.3-2.6 GHz", progress=False)) == str(ranking)


def test_ranges_hold_midway_between_the_outermost_edges():
    ranges = {"reactance_range": (20, 80), "z0_range": (40, 60), "degrees_range": (10, 70)}
    designs = co.design_match(
        ANTENNA, ["2.2-2.3 GHz", "2.5-2.8 GHz"], parts="all", max_elements=2, **ranges
    )
    seen = Counter()
    for element in (element for design in designs for element in design.circuit.elements):
        seen[hasattr(element, "z0")] += 1
        if hasattr(element, "z0"):
            assert (40 <= float(element.z0) <= 60, 10 <= float(element.degrees) <= 70) == (
                True,
                True,
            )
            assert element.f0 == 2.5e9
        else:
            size = 5e9 * np.pi * float(element.value)
            assert 19.999 <= (size if "L" in type(element).__name__ else 1 / size) <= 80.001
    assert len(seen) == 2


def test_a_measured_source_is_matched_too():
    best = co.design_match(50, BAND, source=ANTENNA, max_elements=2)[0]
    assert best.worst == pytest.approx(
        co.design_match(ANTENNA, BAND, max_elements=2)[0].worst, rel=1e-5
    )


def test_with_loss_the_ranking_is_by_gain():
    designs = co.design_match(ANTENNA, BAND, q=15, max_elements=3)
    gains = [design.worst_gain for design in designs]
    assert gains == pytest.approx(sorted(gains, reverse=True))
    best = designs[0]
    known = np.abs(oracles.response(best.circuit, np.linspace(*BAND, 601))[1]).min() ** 2
    assert best.worst_gain == pytest.approx(known, rel=1e-5)
    burning = co.optimize(best.circuit, band=BAND, objective="reflection")
    assert burning.worst < best.worst
    assert burning.worst_gain < best.worst_gain
    assert "worst gain" in str(designs)


def test_active_points_are_harmless_outside_the_band_and_named_inside():
    load = skrf.Network(f=[1e9, 2e9, 3e9, 4e9], f_unit="Hz", s=[1.2, 0.5j, 0.4j, 1], name="hot")
    best = co.design_match(load, "2-3 GHz", max_elements=1)[0]
    assert best.worst < 0.5
    assert best.plot().lines
    with pytest.raises(co.InputError, match=r"hot has \|S11\| >= 1 at 4 GHz"):
        co.design_match(load, "2-4 GHz")


def test_an_interrupted_search_keeps_what_it_has(monkeypatch):
    interrupt_after(monkeypatch, parts=2)
    with pytest.raises(KeyboardInterrupt) as caught:
        co.design_match(ANTENNA, BAND)
    assert len(caught.value.designs[0].circuit.elements) == 2


@pytest.mark.parametrize("progress", [True, False])
def test_a_long_search_shows_progress(monkeypatch, capsys, progress):
    monkeypatch.setattr("circuitopt.progress.DELAY", 0)
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    co.design_match(ANTENNA, BAND, max_elements=1, progress=progress)
    assert ("searching" in capsys.readouterr().err) is progress


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"parts": "coils"}, "lumped"),
        ({"parts": [co.SeriesR]}, "SeriesR"),
        ({"max_elements": 0}, "max_elements"),
        ({"max_elements": 50}, "to 8"),
        ({"q": -1}, "q"),
        ({"z0_range": 50}, "pair"),
        ({"effort": 1000}, "at most"),
    ],
)
def test_bad_input_is_named(options, cause):
    with pytest.raises(co.InputError, match=cause):
        co.design_match(ANTENNA, BAND, **options)
