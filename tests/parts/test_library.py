import dataclasses

import numpy as np
import pytest

import circuitopt as co
from tests.parts.synthetic import measured_part

TYPICAL = co.typical_parts("0402")


def test_a_library_is_a_sequence_that_can_be_sliced_added_and_filtered():
    inductors = co.Library(part for part in TYPICAL if part.kind == "L")
    capacitors = TYPICAL[len(inductors) :]
    assert list(inductors + capacitors) == list(TYPICAL) == list(TYPICAL + inductors)
    assert TYPICAL["typical 0402 4.7 nH"].value == 4.7e-9
    assert "typical 0402 4.7 nH" in inductors
    assert TYPICAL[-1] not in inductors
    with pytest.raises(co.InputError, match=r"did you mean 'typical 0402 4\.7 nH'"):
        TYPICAL["typical 0402 4.7nH"]
    with pytest.raises(co.InputError, match="made of parts"):
        co.Library(["4.7 nH"])
    with pytest.raises(dataclasses.FrozenInstanceError):
        TYPICAL[0].value = 1.0


def test_parts_that_do_not_cover_the_bands_are_counted_and_never_extrapolated():
    short = measured_part("L", 10e-9, name="<short>", f=np.linspace(1e8, 2e9, 20))
    library = TYPICAL[:2] + co.Library([short])
    assert library.covering("0.1-2 GHz")[1] == 0
    kept, rest = library.covering(["0.8-0.9 GHz", "2.4-2.5 GHz"])
    assert (len(kept), rest) == (2, 1)
    assert "<short>    its data does not cover 0.8-2.5 GHz" in repr(kept)
    assert "<short>" not in kept._repr_html_()
    with pytest.raises(co.InputError, match="lies outside <short>"):
        short.abcd(2.4e9)


def test_a_summary_stays_short():
    library = co.Library([], left_out=[(f"file {k}", f"reason {k}") for k in range(500)])
    assert len(repr(library).splitlines()) < 20
    assert "488 more" in repr(library)
