import itertools

import numpy as np
import pytest

import circuitopt as co
from circuitopt.specs.stock import SERIES
from tests import oracles
from tests.conftest import ANTENNA, low_pass

E12 = np.outer(
    10.0 ** np.arange(-15, -5), [1, 1.2, 1.5, 1.8, 2.2, 2.7, 3.3, 3.9, 4.7, 5.6, 6.8, 8.2]
).ravel()


def values(design):
    return [
        float(element.value) for element in design.circuit.elements if hasattr(element, "value")
    ]


def test_the_series_are_those_of_iec_60063():
    assert SERIES["E6"] == [100, 150, 220, 330, 470, 680]
    assert SERIES["E48"][:6] + SERIES["E48"][-2:] == [100, 105, 110, 115, 121, 127, 909, 953]
    assert {102, 499, 604, 976} < set(SERIES["E96"])


@pytest.mark.parametrize("rank", [0, 1, -3])
def test_it_is_never_worse_than_the_best_neighbours(ranking, rank):
    design, f = ranking[rank], np.linspace(2.3e9, 2.6e9, 3001)
    snapped, results = co.snap(design, "E12"), []
    sides = [E12[np.searchsorted(E12, value) + np.array([-1, 0])] for value in values(design)]
    for combination in itertools.product(*sides):
        parts = [type(e)(v) for e, v in zip(design.circuit.elements, combination, strict=True)]
        results.append(np.abs(co.Cascade(parts, load=design.circuit.load).reflection(f)).max())
    assert snapped.worst <= min(results) * (1 + 1e-6)
    assert all(np.isclose(E12, value, rtol=1e-12, atol=0).any() for value in values(snapped))
    assert snapped.worst == pytest.approx(oracles.worst(snapped.circuit, design.bands), rel=1e-6)


def test_continuous_values_are_optimised_again():
    parts = [co.ShuntC(co.Var(2e-12)), co.Line(co.Var(60, 20, 120), co.Var(100), 2.45e9)]
    design = co.optimize(co.Cascade(parts, load=ANTENNA), band="2.4-2.5 GHz")
    snapped = co.snap(design, "E6")
    only_rounded = co.Cascade(
        [snapped.circuit.elements[0], design.circuit.elements[1]], load=ANTENNA
    )
    assert snapped.worst < co.optimize(only_rounded, band="2.4-2.5 GHz", maxfun=1).worst
    assert co.optimize(snapped).worst == pytest.approx(snapped.worst)


def test_goals_are_remembered_and_lists_go_by_kind():
    snapped = co.snap(low_pass(28), {"L": [8.2e-9, 10e-9, 12e-9], "C": "E24"})
    assert values(snapped)[1::2] == [10e-9, 10e-9]
    passing = oracles.worst(snapped.circuit, [(0, 1e9)])
    assert snapped.margins[0] == pytest.approx(-20 * np.log10(passing) - 20, abs=1e-4)


def test_bounds_and_ties_hold():
    part = co.Var(1.1e-9, 1.05e-9, 1.6e-9)
    design = co.optimize(co.Cascade([co.SeriesL(part), co.SeriesL(part)]), band="1-2 GHz")
    assert values(co.snap(design, "E12")) == [1.2e-9, 1.2e-9]
    with pytest.raises(co.InputError, match="bounds"):
        co.snap(design, [1e-9, 2e-9])


def test_a_design_without_lumped_parts_stays_as_it_is(transformer):
    assert co.snap(transformer).worst == transformer.worst


@pytest.mark.parametrize(
    ("stock", "cause"),
    [
        ("E25", "E24"),
        ([], "list"),
        ([1, 2.2], "near"),
        ([-1e-9], "positive"),
        ({"z0": "E6"}, "kinds"),
    ],
)
def test_bad_stock_is_named(ranking, stock, cause):
    with pytest.raises(co.InputError, match=cause):
        co.snap(ranking[0], stock)


def test_a_ranking_is_not_a_design(ranking):
    with pytest.raises(co.InputError, match=r"designs\[0\]"):
        co.snap(ranking)


@pytest.fixture(scope="module")
def real():
    goal = co.InsertionLoss("4.8-5 GHz", at_least=20, load=50)
    job = {"parts": co.typical_parts("0402"), "goals": goal, "max_elements": 3, "count": 1}
    return co.design_match(ANTENNA, "2.4-2.5 GHz", **job)[0]


def test_a_series_leaves_library_parts_as_they_are(real):
    assert co.snap(real, "E6").circuit.elements == real.circuit.elements


def test_library_parts_can_be_chosen_for_their_worst_corner(real):
    centred = co.snap(real, co.typical_parts("0402"), tolerance={})
    yields = [co.analyze_tolerance(each, samples=300).yield_ for each in (real, centred)]
    assert yields[0] < yields[1] == 1
