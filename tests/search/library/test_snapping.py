"""Snapping to a library, against trying every combination."""

import dataclasses
import itertools

import numpy as np
import pytest

import circuitopt as co
from circuitopt.search.library import snapping
from tests.search.library import brute_force
from tests.search.library.brute_force import measured, typical
from tests.search.library.test_search import BAND, FREE, HARMONIC, IN_HAND, db, kinds

V = co.Var


def ladder(*more, load=FREE):
    return co.Cascade([co.ShuntC(V(1e-12)), co.SeriesL(V(3e-9)), *more], 50, load)


def places(design, library):
    return [
        (e.connection, [part for part in library if (part.kind,) == e.letters])
        if e.connection != "through"
        else e
        for e in design.circuit.elements
    ]


@pytest.mark.parametrize("goals", [[], [HARMONIC]])
def test_four_parts_are_exact_over_the_whole_library(goals):
    library, mounting = typical(13, 13), {"via_inductance": 0.4e-9, "pad_capacitance": 5e-14}
    circuit = ladder(co.ShuntC(V(1e-12)), co.SeriesC(V(5e-12)), load=[FREE, IN_HAND])
    design = co.evaluate(circuit, band=BAND, goals=goals)
    snapped = co.snap(design, library, **mounting)
    best, _ = brute_force.best(
        places(design, library), BAND, [FREE, IN_HAND], goals=goals, **mounting
    )
    assert db(snapped) == pytest.approx(best, abs=0.002)
    assert kinds(snapped) == kinds(design)
    assert "need not be the nearest" in str(snapped)
    again = co.snap(snapped, list(library), pad_capacitance=0).circuit.elements[0]
    assert (again.via_inductance, again.pad_capacitance) == (0.4e-9, 0)


def test_goals_alone_get_their_best_margin():
    goals = [co.ReturnLoss(BAND, at_least=10), dataclasses.replace(HARMONIC, weight=0.5)]
    library, design = measured(10), co.evaluate(ladder(co.ShuntC(V(1e-12))), goals=goals)
    snapped = co.snap(design, library)
    margins = [
        g.weight * brute_force.margins(places(design, library), g, 50, [FREE]) for g in goals
    ]
    assert snapped.objective == "goals"
    assert min(np.multiply(snapped.margins, [1, 0.5])) == pytest.approx(
        np.min(margins, axis=0).max(), abs=0.002
    )


def test_a_centred_design_is_snapped_for_its_worst_corner():
    library = typical(7, 7)
    design = co.optimize(ladder(), band=BAND, tolerance={"L": 0.15, "C": 0.3})
    snapped, f, worst = co.snap(design, library), brute_force.grid(BAND), []
    for capacitor, coil in itertools.product(*(parts for _, parts in places(design, library))):
        corners = [
            [
                co.ShuntPart(capacitor, value=capacitor.value * c),
                co.SeriesPart(coil, value=coil.value * n),
            ]
            for c, n in itertools.product((0.7, 1.3), (0.85, 1.15))
        ]
        worst.append(min(abs(co.Cascade(each, 50, FREE).transmission(f)).min() for each in corners))
    assert 1 - snapped.result.fun**2 == pytest.approx(max(worst) ** 2, rel=5e-4)


def test_lines_are_optimised_again():
    library = typical(10, 10)
    design = co.optimize(ladder(co.Line(V(50, 20, 120), V(30, 5, 90), 2.45e9)), band=BAND)
    snapped = co.snap(design, library)
    assert db(snapped) > brute_force.best(places(design, library), BAND, [FREE])[0] + 0.002


def test_on_a_board_the_junctions_count():
    library, board = typical(5, 5), co.Junctions(substrate=co.Substrate(er=4.4, height=0.8e-3))
    circuit = co.Cascade(ladder().elements, 50, FREE, junctions=board)
    snapped, f = co.snap(co.evaluate(circuit, band=BAND), library), brute_force.grid(BAND)
    best = max(
        abs(circuit.with_elements([co.ShuntPart(c), co.SeriesPart(coil)]).transmission(f)).min()
        for c, coil in itertools.product(library[5:], library[:5])
    )
    assert snapped.worst_gain == pytest.approx(best**2, rel=5e-4)


def test_six_parts_are_searched_near_the_best():
    more = [kind(V(x)) for kind, x in [(co.ShuntC, 1e-12), (co.SeriesL, 3e-9)] * 2]
    library, design = typical(5, 5), co.evaluate(ladder(*more), band=BAND)
    snapped = co.snap(design, library)
    assert db(snapped) == pytest.approx(
        brute_force.best(places(design, library), BAND, [FREE])[0], abs=0.002
    )
    assert "not every combination" in str(snapped)


def test_fixed_values_a_footprints_parts_and_locked_positions_stay(tmp_path):
    library, fitted = typical(6, 6), co.SeriesPart(co.typical_parts("0603")[5])
    footprint = ["shunt", fitted, "shunt", co.SeriesL(1e-9)]
    co.design_match(20 - 30j, BAND, footprint=footprint, progress=False)[0].save(
        tmp_path / "a.json"
    )
    snapped = co.snap(co.read_design(tmp_path / "a.json"), library)
    parts = [getattr(element, "part", None) for element in snapped.circuit.elements]
    assert [part for part in parts if part not in library] == [fitted.part, None]

    circuit = co.Cascade([co.ShuntPart(library[-1]), co.SeriesPart(library[5])], 50, FREE)
    found = snapping.solve_with_library(circuit, snapped.specification, library, positions=[1])
    assert found.circuit.elements[0] is circuit.elements[0]
    assert found.circuit.elements[1].part != library[5]


def test_plain_numbers_are_snapped_only_where_nothing_varies():
    plain, library = [co.ShuntC(1e-12), co.SeriesL(3e-9)], typical(3, 3)
    for elements, parts in (
        (plain, 2),
        ([*plain, co.SeriesC(V(1e-12))], 1),
        ([co.Line(50, 9, 1e9)], 0),
    ):
        snapped = co.snap(co.evaluate(co.Cascade(elements, 50, FREE), band=BAND), library)
        assert sum(hasattr(element, "part") for element in snapped.circuit.elements) == parts


def test_a_search_that_is_cut_short_is_no_success(monkeypatch):
    design = co.evaluate(ladder(), band=BAND)
    assert co.snap(design, typical(6, 6)).result.success
    monkeypatch.setattr(snapping, "MOST_OPTIONS", 3)
    assert not co.snap(design, typical(6, 6)).result.success


def test_the_library_is_remembered_but_not_saved(tmp_path):
    library = typical(4, 4)
    snapped = co.snap(co.evaluate(ladder(load=20 - 30j), band=BAND), library)
    snapped.save(tmp_path / "a.json")
    read = co.read_design(tmp_path / "a.json")
    assert (snapped.provenance.library, read.provenance.library) == (library, None)
    assert str(read) == str(snapped)


@pytest.mark.parametrize(
    ("circuit", "values", "options", "message"),
    [
        (ladder(), typical(2, 2)[:2], {}, "shunt capacitor, and the library has none"),
        (ladder(), "E24", {"via_inductance": 1e-9}, "for library parts"),
    ],
)
def test_bad_input_names_its_cause(circuit, values, options, message):
    with pytest.raises(co.InputError, match=message):
        co.snap(co.evaluate(circuit, band=BAND), values, **options)
