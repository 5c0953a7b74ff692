"""A random load, written in each form, reads back equal."""

import json

import numpy as np
import pytest
from hypothesis import HealthCheck, example, given, settings, strategies as st

from tests.loads.samples import pairs, read, rows


def gamma(z, reference=50):
    return (z - reference) / (z + reference)


def table(header, *columns, separator=",", end=""):
    return (header + "\n" + rows(*columns, separator=separator)).replace("\n", end + "\n")


def lines(template, *columns):
    return "".join(template.format(*row) + "\n" for row in zip(*columns, strict=True))


def touchstone(f, z):
    return table("# kHz S DB R 75", f / 1e3, *pairs(gamma(z, 75), "DB"), separator=" ")


def touchstone_2(f, z):
    head = "[Version] 2.0\n# GHz Y MA\n[Number of Ports] 1\n[Network Data]"
    return table(head, f / 1e9, *pairs(1 / z, "MA"), separator=" ") + "[End]"


def picovna(f, z):
    return table("# MHZ S MA R 50", f / 1e6, *pairs(gamma(z), "MA"), 0 * f, f, separator=" ")


def citi(f, z):
    blocks = [(f, f), pairs(gamma(z, 75), "MA"), (f, f), (75 + 0 * f, 0 * f)]
    return (
        f"CITIFILE A.01.00\nVAR freq MAG {len(f)}\nDATA S[2,1] RI\nDATA S[1,1] MA\n"
        f"DATA Gamma[1] RI\nDATA PortZ[1] MA\nVAR_LIST_BEGIN\n{rows(f)}VAR_LIST_END\n"
    ) + "".join(table("BEGIN", *block) + "END\n" for block in blocks)


def qucs(f, z, names=("S[1,1]", "S11", "Zin")):
    text = f"<Qucs Dataset 0.0.19>\n<indep frequency {len(f)}>\n{rows(f)}</indep>\n"
    for name, values in zip(names, (gamma(z, 75), gamma(z, 75), z), strict=True):
        signs = np.where(values.imag < 0, "-", "+")
        numbers = lines("{:+.12e}{}j{:.12e}", values.real, signs, abs(values.imag))
        text += f"<dep {name} frequency>\n{numbers}</dep>\n"
    return text


def qucs_s(f, z):
    return qucs(f, z, ("ac.s_1_1", "ac.v(out)", "ac.z_1_1"))


def qucs_csv(f, z):
    header = '"frequency";"r dB(S[1,1])";"i dB(S[1,1])";"r phase(S[1,1])";"i phase(S[1,1])"'
    db, degrees = pairs(gamma(z), "DB")
    return table(header, f, db, 0 * f, degrees, 0 * f, separator=";")


def ltspice_polar(f, z):
    numbers = lines("{:.14e}\t({:.14e}dB,{:.14e}°)", f, *pairs(z, "DB"))
    return f"Freq.\t(V(a)-V(b))/I(R1)\nStep Information: R=1K\n{numbers}".encode("cp1252")


def ltspice_cartesian(f, z):
    return "Freq.\tI(R1)/V(in)\n" + lines("{:.14e}\t{:.14e},{:.14e}", f, *pairs(1 / z, "RI"))


def ngspice_print(f, z):
    return "".join(
        f"Index   frequency   {name}\n--------\n"
        + lines("{}\t{:.12e}\t{:.12e},\t{:.12e}\t", range(len(f)), f, v.real, v.imag)
        for name, v in (("v(out)", 3 * z), ("zin", z))
    )


def ngspice_wrdata(f, z):
    return table(" frequency  s_1_1  s_1_1", f, *pairs(gamma(z), "RI"), separator="  ")


def antscope(f, z):
    points = [{"fq": a / 1e6, "r": b.real, "x": b.imag} for a, b in zip(f, z, strict=True)]
    return json.dumps({"DotsNumber": len(f), "Measurements": points}, indent=4)


def antscope_nwl(f, z):
    return table('/"Freq(MHz)" "Rs" "Xs"/', f / 1e6, z.real, z.imag, separator=" ")


def palace(f, z):
    header = "f (GHz), |S[1][1]| (dB), arg(S[1][1]) (deg.), |S[2][1]| (dB), arg(S[2][1]) (deg.)"
    return table(header, f / 1e9, *pairs(gamma(z), "DB"), -f, f)


def xnec2c(f, z):
    s = gamma(z, 75)
    vswr, logarithm = (1 + abs(s)) / (1 - abs(s)), 20 * np.log10(s)
    columns = z.real, z.imag, vswr, logarithm.real, logarithm.imag, np.angle(s, deg=True)
    return table("mhz,zreal,zimag,vswr,s11_real,s11_imag,s11_ang", f / 1e6, *columns)


def librevna(f, z):
    return table("Frequency,S11_Magnitude,S11_Phase", f, *pairs(gamma(z), "DB"), end=",")


def fieldfox(f, z):
    head = "! FILETYPE CSV\n! DATA Freq,S11 Real,S11 Imag\n! FREQ UNIT kHz\n! DATA UNIT\nBEGIN"
    return table(head, f / 1e3, *pairs(gamma(z), "RI")) + "END\n"


def zvh(f, z):
    size, degrees = pairs(gamma(z), "MA")
    header = "Name;Sweep\n\nFreq [Hz];VSWR [(VSWR)];Phase [°]"
    return table(header, f, (1 + size) / (1 - size), degrees, separator=";").replace(".", ",")


def cadence(f, z):
    header = "s21 X,s21 YRe,s21 YReImag,s11 X,s11 YRe,s11 YReImag"
    return table(header, 2 * f, f, f, f, *pairs(gamma(z), "RI"))


def ads(f, z):
    numbers = lines("{} GHz\t{:.12f} + j{:.12f}", f / 1e9, *pairs(gamma(z), "RI"))
    return "freq\tS(1,1)\n" + numbers.replace("+ j-", "- j")


def python_complex(f, z):
    return "f (K Hz) Z\n" + lines("{} {}", f / 1e3, z)


FORMS = [touchstone, touchstone_2, picovna, citi, qucs, qucs_s, qucs_csv, ltspice_polar]
FORMS += [ltspice_cartesian, ngspice_print, ngspice_wrdata, antscope, antscope_nwl, palace]
FORMS += [xnec2c, librevna, fieldfox, zvh, cadence, ads, python_complex]
REACTANCES = st.floats(0.01, 3000) | st.floats(-3000, -0.01)
LOADS = st.dictionaries(
    st.integers(1000, 100_000), st.builds(complex, st.floats(0.5, 3000), REACTANCES), min_size=1
)


@pytest.mark.parametrize("form", FORMS)
@settings(
    max_examples=15, derandomize=True, suppress_health_check=[HealthCheck.function_scoped_fixture]
)
@given(load=LOADS)
@example(load={1400: 2300 + 650j, 1435: 2380 - 510j})  # phases too small to show their unit
def test_round_trip(tmp_path, form, load):
    f, z = 1e5 * np.array(list(load)), np.array(list(load.values()))
    network = read(tmp_path, form(f, z), "load.s1p" if form is picovna else "load.txt")
    np.testing.assert_allclose(network.f, np.sort(f), rtol=1e-12)
    np.testing.assert_allclose(network.z[:, 0, 0], z[f.argsort()], rtol=1e-6)
