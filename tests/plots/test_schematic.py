import itertools

import pytest
from matplotlib.colors import to_hex

import circuitopt as co
from circuitopt.plots.figures import COPPER
from tests.plots.helpers import words

FR4 = co.Substrate(4.4, 0.8e-3)


def drawing(*elements):
    return co.evaluate(co.Cascade(elements), band="1.9-2.1 GHz").plot_schematic()


def outline(ax):
    shapes = [line.get_xydata() for line in ax.lines] + [p.get_path().vertices for p in ax.patches]
    return b"".join(shape.tobytes() for shape in shapes)


@pytest.fixture(scope="module")
def kinds(amplifier):
    return [
        co.SeriesR(2),
        co.SeriesTrap(2e-9, 1e-12),
        co.ShuntTrap(2e-9, 0.5e-12, q_inductor=40),
        co.Transformer(1.2),
        co.SeriesOpenStub(50, 80, 2e9),
        co.SeriesShortStub(50, 10, 2e9),
        co.Line(50, 30, 2e9),
        co.Microstrip(1.5e-3, 9e-3, FR4),
        co.Block(co.Cascade([co.SeriesR(3)]).to_network([1e9, 3e9])),
        amplifier.circuit.elements[-1],
    ]


def test_no_two_kinds_look_alike(kinds):
    assert len({outline(drawing(element)) for element in kinds}) == len(kinds)


def test_labels_have_the_designators_and_keep_clear_of_each_other(kinds):
    part = co.typical_parts("0402")[0]
    elements = [*kinds, co.ShuntPart(part), co.SeriesPart(part)]
    ax = drawing(*elements)
    assert all(name in words(ax) for name in " ".join(co.Cascade(elements).designators).split())
    assert part.name in words(ax)
    assert "9.000 × 1.500 mm" in words(ax)
    assert COPPER.lower() in {to_hex(patch.get_facecolor()) for patch in ax.patches}
    ax.figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in ax.texts]
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))


@pytest.mark.parametrize(("footprint", "instruction"), [("pi", "do not fit"), ("tee", "0 ohm")])
def test_an_empty_place_says_what_to_fit(tmp_path, footprint, instruction):
    design = co.design_match(25 - 40j, "915 MHz", footprint=footprint)[0]
    assert instruction in words(design.plot_schematic())
    assert instruction in design.save(tmp_path / "x.csv", view="bom").read_text()
