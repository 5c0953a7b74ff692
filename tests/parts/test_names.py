import pytest

from circuitopt.parts.models import Model
from circuitopt.parts.names import read_name

NAMES = """
LQP02TQ4N7H02_series                    L 4.7e-9   ±3 %      01005
LQW15ANR10J00                           L 100e-9   ±5 %      0402
LQG15HH1N0S02_shunt                     L 1e-9     ±0.3 nH   0402
LQW18AN47NG00                           L 47e-9    ±2 %      0603
LQM21NN1R5K10                           L 1.5e-6   ±10 %     0805
GJM0225C1E5R7BB01_DC0V_25degC_series    C 5.7e-12  ±0.1 pF   01005
GJM1555C1HR10WB01                       C 0.1e-12  ±0.05 pF  0402
GRM0335C1H100JA01                       C 10e-12   ±5 %      0201
GQM1875C2E101GB12                       C 100e-12  ±2 %      0603
0603CT_8N2                              L 8.2e-9   -         0603
0402HP-2N2XJL                           L 2.2e-9   ±5 %      0402
0805CS-101                              L 100e-9   -         0805
06HPR36                                 L 360e-9   -         0603
04af200                                 L 20e-9    -         0402
600S0R1                                 C 0.1e-12  -         0603
ATC600L101JT200T                        C 100e-12  ±5 %      0402
MLG0603P2N2BT000                        L 2.2e-9   ±0.1 nH   0201
MLG1005SR10JT000                        L 100e-9   ±5 %      0402
MHQ0402P_1N0_                           L 1e-9     -         01005
C1005C0G1H010B050BA                     C 1e-12    ±0.1 pF   0402
C0603C0G1ER75C030BA                     C 0.75e-12 ±0.25 pF  0201
CGA2B2C0G1H100D050BA                    C 10e-12   ±0.5 pF   0402
L-07C3N9SV6T                            L 3.9e-9   ±0.3 nH   0402
LRC0402CJ15NGV001T                      L 15e-9    ±5 %      0402
500R07S1R8BV4T                          C 1.8e-12  ±0.1 pF   0402
QSCF500Q1R0B1GV001T                     C 1e-12    ±0.1 pF   0402
CAP_JOH_0402_001_R16_0p2pF_model-1      C 0.2e-12  -         0402
HK1005_10N_-T                           L 10e-9    -         0402
HK10052N2S-T                            L 2.2e-9   ±0.3 nH   0402
HKQ0603W2N2C-T                          L 2.2e-9   ±0.2 nH   0201
AQ105_1N0_                              L 1e-9     -         0402
UMK105CG100DV-F                         C 10e-12   ±0.5 pF   0402
UMK105B7102_V-F                         C 1e-9     -         0402
EVK105CH0R5BW-F                         C 0.5e-12  ±0.1 pF   0402
744765027A                              L 2.7e-9   -         0402
WE-MK_7447840115                        L 15e-9    -         0402
7447840227                              L 270e-9   -         0402
WCAP-CSRF_0402_885392005005_1pF         C 1e-12    -         0402
CL05C100JB5NNNC                         C 10e-12   ±5 %      0402
CL03CR75BA3GNNC                         C 0.75e-12 ±0.1 pF   0201
CIH05T2N2SNC                            L 2.2e-9   ±0.3 nH   0402
0402CG101J500                           C 100e-12  -         0402
coil_4,7nH                              L 4.7e-9   -         -
choke_1µH                               L 1e-6     -         -
2R7pF                                   C 2.7e-12  -         -
c4p7                                    C 4.7e-12  -         -
XY0603P2N2                              L 2.2e-9   -         0603
L0402SE1r5                              L 1.5e-9   -         0402
cap_100                                 C 10e-12   -         -
cap_100                                 C 100e-12  -         -
part_R10                                L 100e-9   -         -
part_R10                                C 0.1e-12  -         -
"""


@pytest.mark.parametrize("row", NAMES.strip().splitlines(), ids=lambda row: row.split()[0])
def test_a_name_gives_its_nominal_value_tolerance_and_package(row):
    name, kind, value, *tolerance, package = row.split()
    found = read_name(name, Model(kind, 1.1 * float(value)), 1e8)
    assert (found.kind, found.value, found.package or "-") == (kind, float(value), package)
    unit = "H" if kind == "L" else "F"
    assert (found.tolerance.text(unit) if found.tolerance else "-") == " ".join(tolerance)


@pytest.mark.parametrize(
    ("name", "kind", "seen"),
    [
        ("885392005005", "C", 1e-12),  # a serial number
        ("0805CS-060", "L", 6.8e-9),  # a code that is only near the value
        ("LQW15AN47NG00", "L", 4.7e-9),  # the wrong data for the name
        ("LQW15AN47NG00", "C", 47e-12),
        ("sample_123", "L", 123e-9),
        ("9" * 250, "C", 1e-12),
    ],
)
def test_a_value_that_is_doubtful_is_not_guessed(name, kind, seen):
    assert read_name(name, Model(kind, seen), 1e8)[:2] == (kind, None)


def test_the_name_holds_where_a_small_part_measures_far_from_nominal():
    assert read_name("LQP15MN1N0B02", Model("L", 0.5e-9), 1e8).value == 1e-9
