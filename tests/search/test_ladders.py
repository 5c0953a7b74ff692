import itertools

import pytest

import circuitopt as co
from circuitopt.search.choices import Ranges, make_choices
from circuitopt.search.ladders import Ladders
from circuitopt.search.rules import Rules

CHOICES = make_choices("lumped", Ranges(1e9, *[(1, 2)] * 3), {})


def levels(ladders):
    level = {ladders.root}
    while level := {child for ladder in level for child in ladders.grown(ladder)}:
        yield level


def test_there_are_96_distinct_lc_ladders_of_up_to_four_parts():
    counts = map(len, itertools.islice(levels(Ladders(CHOICES, Rules())), 4))
    assert list(counts) == [4, 10, 24, 58]


def test_a_pi_footprint_holds_its_eight_fillings_and_those_with_empty_places():
    # Two parts: four L networks each way round, and an L beside a C across a wire.
    assert list(map(len, levels(Ladders(CHOICES, Rules.parse("pi", None))))) == [4, 9, 8]


@pytest.mark.parametrize(
    ("ladder", "empty"),
    [
        (["shunt", "series", None], []),
        (["series", None], [(0, "shunt")]),
        ([None], [(0, "shunt"), (0, "series")]),
        (["series", "shunt", None], None),
        ([None, "shunt"], None),
    ],
)
def test_a_ladder_is_laid_on_the_footprint_in_order(ladder, empty):
    found = Rules.parse(["shunt", "series", co.Line(50, 40, 1e9)], None).empty_places(ladder)
    assert (found if found is None else list(found)) == empty
