import contextlib

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings, strategies as st

import circuitopt as co
from tests.loads.samples import F, Z, assert_is_the_load, pairs, read, reflection, rows

S = reflection()
DB, DEGREES = pairs(S, "DB")
THETA = np.angle(Z, deg=True)


def table(header, *columns, separator=","):
    return header + "\n" + rows(*columns, separator=separator)


CLEAN = table("Frequency (GHz),Re,Im", F / 1e9, S.real, S.imag)
BODY = CLEAN.partition("\n")[2]
SAME = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "  "),
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": "".join(
        ",".join(f'"{cell.replace(".", ",")}"' for cell in line.split(",")) + "\n"
        for line in CLEAN.splitlines()
    ),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "upper case": CLEAN.upper(),
    "title and empty rows": "sep=,\nSweep of 3 May, lab 2,,\n,,\n" + CLEAN.replace("\n", "\n,,\n"),
    "settings above": "Points,4,1\nStart,1,2\n" + CLEAN,
    "commented header": "# " + CLEAN,
    "unit row": "Frequency,Real,Imag\nGHz,,\n" + BODY,
    "typographic minus": CLEAN.replace("-", "−"),
    "wrapped": "!CSV A.01.01\nBEGIN CH1_DATA\nFreq(GHz),S11(REAL),S11(IMAG)\n" + BODY + "END\n",
    "trailing separators": table(
        "freq[Hz];re:Trc1_S11;im:Trc1_S11", F, S.real, S.imag, separator=";"
    ).replace("\n", ";\n"),
    "hertz beyond doubt": table('"frequency","r S[1,1]","i S[1,1]"', F, S.real, S.imag),
    "thousands": "f/Hz;re;im\n"
    + "".join(f"{f:,.0f};{s.real};{s.imag}\n" for f, s in zip(F, S, strict=True)),
    "reordered": table("im,freq_mhz,note,re", S.imag, F / 1e6, F, S.real),
    "db": table("Freq (MHz),S11 (dB),S11 (°)", F / 1e6, DB, DEGREES).encode("cp1252"),
    "magnitude in db": table("f (MHz),Magnitude (dB),Phase", F / 1e6, DB, DEGREES),
    "return loss": table("f (MHz),Return Loss (dB),Phase (deg)", F / 1e6, -DB, DEGREES),
    "negative return loss": table("f (MHz),Return Loss (dB),Phase (deg)", F / 1e6, DB, DEGREES),
    "radians": table("f (MHz),|S11|,Phase (rad)", F / 1e6, np.abs(S), np.angle(S)),
    "r and x": table("Freq(MHz),R,X", F / 1e6, Z.real, Z.imag),
    "impedance": table("Freq(MHz),Re(Z),Im(Z)", F / 1e6, Z.real, Z.imag),
    "ohms": table("Freq(MHz),Real (Ω),Imag (Ω)", F / 1e6, Z.real, Z.imag),
    "polar impedance": table("Freq(MHz),|Z|,Theta", F / 1e6, *pairs(Z, "MA")),
    "among other ports": table("f (Hz),S21 re,S21 im,S11 re,S11 im", F, F, F, S.real, S.imag),
    "theta of the impedance": table(
        "f (Hz),R,X,|rho|,Theta(deg)", F, Z.real, Z.imag, abs(S), THETA
    ),
    "phase of the impedance": table("f (Hz),RL(dB),|Z|,Phase(deg)", F, -DB, abs(Z), THETA),
    "phase before the reflection": table(
        "f (Hz),R-in,X-in,Z-in,Phase,Refl(dB)", F, Z.real, Z.imag, abs(Z), THETA, DB
    ),
    "reference in the header": table(
        "f (Hz),Re(S11) 75 ohm,Im(S11) 75 ohm", F, *pairs(reflection(75), "RI")
    ),
    "phase after R and X": table("f (Hz),R,X,RL (dB),Phase (deg)", F, Z.real, Z.imag, -DB, THETA),
    "both angles": table("f (Hz),RL,Phase,|Z|,Theta", F, -DB, DEGREES, abs(Z), THETA),
    "named before bare": table("f (Hz),S11 (dB),S11 (deg),Re,Im", F, DB, DEGREES, F, F),
    "named impedance": table("f (Hz),Re(Zant),Im(Zant)", F, Z.real, Z.imag),
    "run together": table("f (Hz),Zre,Zim", F, Z.real, Z.imag),
    "ohms in an S column": table("f (Hz),S11 Real (50 ohm),S11 Imag (50 ohm)", F, S.real, S.imag),
    "design variables": table(
        "#Parameters = {z0=1.6; w=3}\nF [Hz];re(S(1,1)) [] - x='2mm';im(S(1,1)) [] - x='2mm'",
        *(F, S.real, S.imag),
        separator=";",
    ),
    "reference columns": table(
        "f / Hz;S1,1 [Mag];S1,1 [Pha in deg];Ref.Imp. [Re];Ref.Imp. [Im]",
        *(F, *pairs(reflection(75), "MA"), 75 + 0 * F, 0 * F),
        separator=";",
    ),
    **{
        line: table(f"{line}\nf (Hz),re,im", F, *pairs(reflection(75), "RI"))
        for line in ("Z0,+7.5E+001", "Zref = 75", "Reference: 75 ohm", "Normalized to 75 ohm")
    },
    "stated reference": table("Z0 = 75\nf (Hz),re,im", F, *pairs(reflection(75), "RI")),
}


@pytest.mark.parametrize("variant", SAME)
def test_tables_as_people_save_them(tmp_path, variant):
    assert_is_the_load(read(tmp_path, SAME[variant], "load.csv"))


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (BODY, {"unit": "GHz", "columns": "re,im"}),
        (rows(F / 1e6, Z.real, Z.imag), {"unit": "mhz", "columns": "r,x"}),
        (rows(F, F, DB, DEGREES), {"columns": "-,freq,db,deg"}),
        (table("freq,re,im", F / 1e3, S.real, S.imag), {"unit": "kHz"}),
        (
            table("f (Hz),a,b", F, *pairs(reflection(75), "MA")),
            {"columns": "mag,deg", "reference": 75},
        ),
        (table("f (Hz),S11 re,S11 im,S22 re,S22 im", F, F, F, S.real, S.imag), {"port": 2}),
    ],
)
def test_options_settle_what_a_file_leaves_open(tmp_path, content, options):
    assert_is_the_load(read(tmp_path, content, "load.csv", **options))


REFUSED = {
    "no header": (BODY, "columns="),
    "no unit": ("freq,re,im\n" + BODY, "unit="),
    "no phase": (table("f (Hz),S11 (dB)", F, DB), "no phase"),
    "transmission": ("f (GHz),S21 re,S21 im\n" + BODY, "port 1"),
    "admittance": ("f (GHz),Re(Y),Im(Y)\n" + BODY, "columns="),
    **{
        names: (f"f (GHz);{names}\n" + BODY.replace(",", ";"), "columns=")
        for names in (
            "re(S(Port2,Port1));im(S(Port2,Port1))",
            "re(Yt(a,a));im(Yt(a,a))",
            "Sdd11 re;Sdd11 im",
            "Rs;|Xs|",
            "Re(Z);-Im(Z)",
            "R/Z0;X/Z0",
            "R (k ohm);X (k ohm)",
            "R||;X||",
            "R_p;X_p",
        )
    },
    "ohms without a name": (table("f (Hz),Real,Imag", F, Z.real, Z.imag), "r,x"),
    "transmission by its title": ("Measurement: S21\n" + CLEAN, "transmission"),
    "two references": ("Port 1 Z0 = 50\nPort 2 Z0 = 75\n" + CLEAN, "reference="),
    "another port": ("f (GHz),S22 re,S22 im\n" + BODY, "port=2"),
    "two traces": (table("f (Hz),re,im,re,im", F, F, F, F, F), "several"),
    "degrees or radians": (table("f (Hz),dB,phase", F, DB, np.angle(S)), "radians"),
    "db as magnitude": (table("f (Hz),mag,deg", F, DB, DEGREES), "negative"),
    "unquoted decimal commas": (CLEAN.replace(".", ","), "cells"),
    "thousands or decimals": ("f (MHz);re;im\n1.500;0,1;0,2\n2.500;0,1;0,2\n", "thousands"),
    "missing cell": (CLEAN + "3,,0.1\n", "line 6"),
    "cut short": (CLEAN + "3,0.1", "line 6"),
    "nan": (CLEAN + "3,NaN,0.1\n", "line 6.*NaN"),
    "spreadsheet error": (CLEAN + "#DIV/0!,0.1,0.1\n", "line 6"),
    "damaged first row": ("f (GHz),re,im\n0.5,#N/A,#N/A\n" + BODY, "line 2"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_a_bad_table_is_refused_by_name_and_cause(tmp_path, case):
    content, cause = REFUSED[case]
    with pytest.raises(co.InputError, match=f"load.csv.*{cause}"):
        read(tmp_path, content, "load.csv")


TOKENS = ["# GHz S RI R 50", "# Hz Z", "[Version] 2.0", "[Reference]", "[Number of Ports] 2", "!"]
TOKENS += [
    "! Port Impedance",
    "f (GHz),re,im",
    "1 0.1 0.2",
    "2,0.3,0.1",
    "-1",
    "1e999",
    *'\n\n\n ,;"#',
]


@settings(max_examples=300, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.sampled_from(TOKENS), max_size=14), st.sampled_from(["\n", ""]))
def test_any_text_gives_a_finite_load_or_a_clear_error(tmp_path, tokens, glue):
    with contextlib.suppress(co.InputError):
        network = read(tmp_path, glue.join(tokens), "load.txt")
        assert np.isfinite(network.s).all()
        assert (np.diff(network.f) > 0).all()
