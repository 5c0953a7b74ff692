"""design_match(tolerance=)."""

import itertools

import numpy as np
import pytest

import circuitopt as co
from tests.strategies import BOARD

LOAD, BAND = 15 + 120j, "2.4-2.48 GHz"


def search(**options):
    return co.design_match(LOAD, BAND, **{"max_elements": 3, "progress": False} | options)


def test_a_little_more_loss_buys_the_whole_yield():
    library = co.typical_parts("0402")
    ranking = search(parts=library, tolerance={})
    nominal, robust = search(parts=library)[0], ranking[0]
    yields = [co.analyze_tolerance(d, return_loss=9, samples=500).yield_ for d in (nominal, robust)]
    assert yields[0] < 0.75
    assert yields[1] == 1
    assert 0 < 10 * np.log10(nominal.worst_gain / robust.worst_gain) < 0.3
    corners = [design.after.worst_corner_gain for design in ranking]
    assert corners == sorted(corners, reverse=True)
    assert "worst corner" in str(ranking)


def test_no_choice_of_library_parts_has_a_better_worst_corner():
    library, f = co.typical_parts("0402")[::7], np.linspace(2.4e9, 2.48e9, 5)

    def corners(kind, part):
        own = kind(part).own_tolerance
        return [kind(part, value=part.nominal * (1 + side * own)) for side in (-1, 1)]

    def matrices(element):
        return co.Cascade([element]).to_network(f).a

    kinds = itertools.product([co.SeriesPart, co.ShuntPart], library)
    a = np.array([[matrices(each) for each in corners(*pair)] for pair in kinds])
    ladders = a[:, None, :, None] @ a[None, :, None, :]
    emf = np.array([1, 50]) @ ladders @ np.array([LOAD, 1])
    best = (4 * 50 * LOAD.real / abs(emf) ** 2).min(axis=(2, 3, 4)).max()
    found = search(parts=library, tolerance={}, max_elements=2)[0]
    assert found.after.worst_corner_gain == pytest.approx(best, rel=2e-3)


def test_the_search_beats_centring_the_nominal_designs():
    options = {"max_elements": 3, "progress": False}
    nominal = co.design_match(5 - 60j, "433 MHz", **options)
    centred = min(co.optimize(design, tolerance=0.05).result.fun for design in nominal)
    found = co.design_match(5 - 60j, "433 MHz", tolerance=0.05, **options)[0]
    assert co.analyze_tolerance(found, 0.05).worst < 0.98 * centred


@pytest.mark.slow
def test_a_board_is_ranked_by_its_own_tolerances():
    tolerance = {"etch": 20e-6, "er": 0.05}
    ranking = search(board=BOARD, max_elements=2, tolerance=tolerance, count=3)
    corners = [design.after.worst_corner_gain for design in ranking]
    assert corners == sorted(corners, reverse=True)
    assert corners[0] < ranking[0].worst_gain
    nominal = search(board=BOARD, max_elements=2)[0]
    assert ranking[0].after.worst_corner <= co.analyze_tolerance(nominal, tolerance).worst


@pytest.mark.parametrize(
    ("tolerance", "words"),
    [({}, "only library parts"), ({"z0": 0.1}, "applies to none"), ({"er": 0.1}, "on a board")],
)
def test_a_tolerance_without_effect_is_refused(tolerance, words):
    with pytest.raises(co.InputError, match=words):
        search(tolerance=tolerance)
