import csv
import dataclasses

import pytest

import circuitopt as co
from circuitopt.circuit.footprint import EmptyPlace
from circuitopt.files.bill_of_materials import bill_of_materials
from circuitopt.parts.part import Tolerance
from tests.parts.synthetic import measured_part


def test_every_part_and_empty_place_has_a_row_in_order():
    part = measured_part("L", 4.7e-9, name="coil, red")
    part = dataclasses.replace(part, tolerance=Tolerance(0.03), package="0201")
    elements = [
        co.SeriesPart(part),
        co.Line(50, 30, 1e9),
        co.ShuntPart(co.typical_parts("0402")["typical 0402 1 pF"]),
        co.SeriesTrap(1.5e-6, 0.3e-12),
        co.ShuntR(1200),
    ]
    places = [EmptyPlace(0, "shunt"), EmptyPlace(5, "series"), EmptyPlace(5, "shunt")]
    assert bill_of_materials(co.Cascade(elements), places).splitlines() == [
        "designator,connection,value,tolerance,package,part",
        ",shunt,do not fit,,,",
        'L1,series,4.7 nH,3 %,0201,"coil, red"',
        'C1,shunt,1 pF,0.1 pF,0402,"typical 0402 1 pF (a model, no maker\'s part)"',
        "L2,series,1.5 uH,,,",
        "C2,series,0.3 pF,,,",
        "R1,shunt,1.2 kohm,,,",
        ",series,0 ohm,,,",
        ",shunt,do not fit,,,",
    ]


@pytest.mark.parametrize("name", ["=1+1", " +1+1", "-1+1", "@SUM(1)", "a;=1+1"])
def test_a_name_is_never_a_formula(name):
    text = bill_of_materials(co.Cascade([co.SeriesPart(measured_part("C", 1e-12, name=name))]))
    for delimiter in ",;":
        cells = [cell for row in csv.reader(text.splitlines(), delimiter=delimiter) for cell in row]
        assert not any(cell.strip().startswith(tuple("=+-@")) for cell in cells)
    assert name.strip() in text.replace("'", "")


def test_a_part_is_listed_by_its_order_code():
    part = measured_part("L", 4.7e-9, name="LQP02TQ4N7H02_series")
    assert bill_of_materials(co.Cascade([co.SeriesPart(part)])).endswith(",LQP02TQ4N7H02\n")


def test_a_board_lists_only_the_links_that_have_pads():
    part, places = co.typical_parts("0603")["typical 0603 1 pF"], [EmptyPlace(1, "series")]

    def rows(**pads):
        junctions = co.Junctions(substrate=co.Substrate(4.3, 1e-3), **pads)
        circuit = co.Cascade([co.ShuntPart(part)], junctions=junctions)
        return bill_of_materials(circuit, places).splitlines()[2:]

    assert (rows(), rows(empty_places=places)) == ([], ["LK1,series,0 ohm,,0603,"])
