import pytest

import circuitopt as co
from circuitopt.loads import size

#: The head of a file, and the text of one point.
FORMS = {
    "one-port": ("# Hz S RI\n", "1 0 0\n"),
    "three-port": ("# Hz S RI\n", "1 0 0 0 0 0 0\n0 0 0 0 0 0\n0 0 0 0 0 0\n"),
    "field solver": ("# Hz S RI\n", "1 0 0\n! Port Impedance 50 0\n"),
    "table": ("Points,4\nHz,S11 re,S11 im\n", "1,0,0\n"),
    "labelled table": ("Points,4\nname,Hz,re,im\n", "a,1,0,0\n"),
    "ltspice": ("Freq.\tZin(v1)\n", "1\t(0dB,0°)\n"),
    "citi": ("CITIFILE A.01.00\nVAR FREQ MAG {}\n", "0,0\n0,0\n"),
    "qucs": ("<Qucs Dataset 0.0.19>\n<indep frequency {}>\n", "1\n0+j0\n"),
}


@pytest.mark.parametrize("form", FORMS)
def test_points_are_counted_exactly_from_the_text(form, monkeypatch):
    monkeypatch.setattr(size, "MAX_POINTS", 2000)
    head, point = FORMS[form]
    size.require_short(head.format(2000) + point * 2000)
    with pytest.raises(co.InputError, match="2,001 points, and the limit is 2,000"):
        size.require_short(head.format(2001) + point * 2001)
