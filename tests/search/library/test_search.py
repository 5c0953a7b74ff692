"""The search over library parts, against trying every combination."""

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import circuitopt as co
from circuitopt.search.library import halves, search, table
from tests.conftest import ANTENNA, transistor
from tests.parts.synthetic import measured_part
from tests.search.library import brute_force
from tests.search.library.brute_force import SLACK, measured, typical

BAND = [(2.3e9, 2.6e9)]
HARMONIC = co.InsertionLoss("4.6-5.2 GHz", at_least=14, load=50)


@pytest.fixture(autouse=True)
def _deep_trees(monkeypatch):
    """Give even a small library trees of several levels."""
    monkeypatch.setattr(halves, "ROOTS", 4)


def resonator(ohms, farads):
    return lambda f: ohms + 2j * np.pi * f * 4e-9 + 1 / (2j * np.pi * f * farads)


FREE, IN_HAND = resonator(18, 0.8e-12), resonator(30, 1e-12)


def match(library, load=FREE, bands=BAND, **options):
    return co.design_match(load, bands, parts=library, progress=False, **options)


def db(design):
    return 10 * np.log10(design.worst_gain)


def kinds(design):
    return [(e.connection, e.letters) for e in design.circuit.elements]


def alone(design):
    return [(element.connection, [element.part]) for element in design.circuit.elements]


def assert_exact(library, most, loads=(FREE,), bands=BAND, footprint=None, dc=None, **options):
    """Check the best of up to each number of parts."""
    ranking = match(
        library, list(loads), bands, max_elements=most, footprint=footprint, dc=dc, **options
    )
    reachable = -np.inf
    for size in range(most + 1):
        for places in brute_force.ladders(library, size, footprint, dc):
            reachable = max(reachable, brute_force.best(places, bands, loads, **options)[0])
        if found := [db(design) for design in ranking if design.part_count <= size]:
            assert max(found) == pytest.approx(reachable, abs=SLACK)
    assert db(ranking[0]) == pytest.approx(reachable, abs=SLACK)
    assert all(design.met for design in ranking)
    assert any("is exact" in remark for remark in ranking.remarks)
    return ranking


def test_four_parts_are_exact_distinct_and_none_is_idle():
    ranking = assert_exact(typical(4, 4), 4)
    assert [db(design) for design in ranking] == sorted(map(db, ranking), reverse=True)
    assert len({tuple(kinds(design)) for design in ranking}) == len(ranking) >= 10
    for design in ranking:
        elements, f = alone(design), brute_force.grid(BAND)
        for k in range(len(elements)):
            rest = brute_force.responses(elements[:k] + elements[k + 1 :], f, 50, FREE)[0]
            assert 10 * np.log10(rest.min()) < db(design) - 0.004


@pytest.mark.parametrize(
    "options",
    [
        {"loads": [FREE, IN_HAND], "efficiency": [0.9, 0.5], "dc": "ground"},
        {"bands": [(0.9e9, 1e9), (2.3e9, 2.4e9)], "source": 20 + 15j, "via_inductance": 0.5e-9},
        {"bands": [(2.4e9, 2.4e9)], "pad_capacitance": 0.2e-12, "dc": "block"},
        {"goals": [HARMONIC], "dc": "pass"},
        {"goals": [HARMONIC, co.ReturnLoss("2.3-2.35 GHz", at_least=10)], "loads": [FREE, IN_HAND]},
        {"goals": [co.ReturnLoss("2.55-2.6 GHz", at_least=16, port=2)]},
        {"goals": [co.InsertionLoss(BAND, at_least=2, at_most=4), co.ReturnLoss(BAND, at_most=6)]},
        {"footprint": ["shunt", "series", co.Line(70, 50, 2e9, loss=1), "shunt", "series"]},
    ],
)
def test_options_combine_exactly(options):
    assert_exact(typical(6, 6), 3, **options)


def test_measured_parts_are_tried_in_every_order():
    assert_exact(measured(4), 3, source=resonator(60, 2e-12))


@pytest.mark.parametrize("goals", [[], [co.Gain("1.9-2.1 GHz", at_most=12)]])
def test_a_transistor_between_the_places(goals):
    footprint = ["shunt", "series", co.Block(transistor()), "shunt", "series"]
    assert_exact(typical(5, 5), 4, [50], [(1.9e9, 2.1e9)], footprint, goals=goals)


@settings(max_examples=8)
@given(st.floats(2, 300), st.floats(0.2, 5), st.floats(0, 0.4), st.floats(5, 200))
def test_any_load_gets_its_best_two_parts(ohms, picofarads, width, source):
    bands = [(2e9, 2e9 * (1 + round(width, 2)))]
    assert_exact(typical(9, 9), 2, [resonator(ohms, picofarads * 1e-12)], bands, source=source)


def test_a_peak_between_the_samples_is_fed_back(monkeypatch):
    monkeypatch.setattr(
        table, "starting_grid", lambda _, criterion, **counts: np.array(criterion.bands[0][:1])
    )
    assert_exact(typical(6, 6), 3, goals=[HARMONIC])


def test_goals_that_cannot_hold_give_the_nearest():
    library = typical(5, 5)
    goals = [co.InsertionLoss("3-3.2 GHz", at_least=25), co.ReturnLoss(BAND, at_least=15)]
    with pytest.warns(UserWarning, match="misses"):
        (nearest,) = match(library, goals=goals, max_elements=3)
    ladders = [each for size in (1, 2, 3) for each in brute_force.ladders(library, size)]
    margin = max(brute_force.best(places, BAND, [FREE], goals=goals)[1] for places in ladders)
    assert min(nearest.margins) == pytest.approx(margin, abs=SLACK)


def test_a_return_loss_takes_the_fewest_parts_that_reach_it():
    library, goals = typical(8, 8), [co.ReturnLoss(BAND, at_least=10)]
    best = match(library, return_loss=10)[0]
    fewer, enough = (
        max(
            brute_force.best(places, BAND, [FREE], goals=goals)[0]
            for places in brute_force.ladders(library, size)
        )
        for size in (best.part_count - 1, best.part_count)
    )
    assert fewer == -np.inf
    assert db(best) == pytest.approx(enough, abs=SLACK)


@pytest.mark.slow
def test_five_parts_beat_four_and_are_called_a_heuristic():
    library, footprint = typical(4, 4), ["shunt", "series"] * 2 + ["shunt"]
    goals = [co.InsertionLoss("4.6-5.2 GHz", at_least=35, load=50)]
    four, five = (match(library, footprint=footprint, goals=goals, max_elements=n) for n in (4, 5))
    ladders = brute_force.ladders(library, 5, footprint)
    best = max(brute_force.best(places, BAND, [FREE], goals=goals)[0] for places in ladders)
    assert db(four[0]) + 0.05 < db(five[0]) == pytest.approx(best, abs=SLACK)
    assert "heuristic" in str(five)
    assert "heuristic" not in str(four)


def test_a_large_library_is_thinned_and_says_so(monkeypatch):
    exact = match(typical(30, 30), max_elements=3)
    monkeypatch.setattr(search, "MOST_OPTIONS", {3: 10})
    thinned = match(typical(30, 30), max_elements=3)
    assert db(thinned[0]) == pytest.approx(db(exact[0]), abs=0.02)
    assert "from 3 parts on the search is not exact" in str(thinned)


def test_a_search_that_is_cut_short_says_so(monkeypatch):
    monkeypatch.setattr(search, "LENGTH_WORK", 0)
    monkeypatch.setattr(search, "LEAST_WORK", 500)
    assert "not exact: it reached its limit" in str(match(typical(20, 20), max_elements=2))


def test_what_is_reported_is_what_the_matrices_give():
    library = co.typical_parts("0402")
    ranking = match(library, ANTENNA, max_elements=3, via_inductance=0.3e-9)
    assert str(ranking) == str(match(list(library), ANTENNA, max_elements=3, via_inductance=0.3e-9))
    assert "no maker's" in str(ranking)
    assert ranking[0].provenance.library is library
    f, load = brute_force.grid(BAND, 2001), co.read_load(ANTENNA)
    gain, rho, _ = brute_force.responses(alone(ranking[0]), f, 50, load, via_inductance=0.3e-9)
    assert (ranking[0].worst_gain, ranking[0].worst) == pytest.approx((gain.min(), rho.max()), 1e-5)


def test_a_part_used_twice_is_two_variables():
    best = match([typical(2, 2)[-2]], 50 / (1 - 50j * 2 * np.pi * 2.4e9 * 0.8e-12), "2.4 GHz")[0]
    assert len(best.circuit.variables) == best.part_count == 2


def test_parts_that_do_not_cover_the_bands_are_counted():
    short = [measured_part("L", 3e-9, f=np.geomspace(1e8, 3e9, 20))]
    ranking = match(typical(3, 3) + short, goals=HARMONIC, max_elements=3)
    assert "1 part was left out, for data that does not cover 2.3-5.2 GHz." in ranking.remarks
    with pytest.raises(co.InputError, match="never extrapolated"):
        match(short, goals=HARMONIC)


@pytest.mark.parametrize(
    ("parts", "options", "message"),
    [
        (typical(2, 2), {"q": 30}, "for ideal parts"),
        (typical(2, 2), {"via_inductance": 0.3}, "in H"),
        (typical(2, 2), {"pad_capacitance": -1e-15}, "pad_capacitance"),
        (typical(2, 2)[:2], {"dc": "block"}, "series capacitor"),
        (co.Library([]), {}, "no parts"),
        ([*typical(2, 2), co.SeriesL], {}, "made of parts"),
        ("lumped", {"via_inductance": 0.3e-9}, "for library parts"),
    ],
)
def test_bad_input_names_its_cause(parts, options, message):
    with pytest.raises(co.InputError, match=message):
        match(parts, **options)
