"""How makers number their inductors and capacitors."""

from collections.abc import Mapping
from typing import NamedTuple

from circuitopt.parts.models import Kind


class Scheme(NamedTuple):
    """A family of part numbers. Its pattern's groups are size, code and letter."""

    kind: Kind
    pattern: str
    #: From the size in the name to the package, where they differ.
    packages: Mapping[str, str]


def _table(pairs: str) -> dict[str, str]:
    return dict(pair.split("=") for pair in pairs.split())


#: Sizes in millimetres that are no size in inches, and so need no maker to tell which they are.
PLAINLY_METRIC = _table("1005=0402 1608=0603 2012=0805 2125=0805 2520=1008 3216=1206 3225=1210")
METRIC = PLAINLY_METRIC | _table("0402=01005 0603=0201")
COILCRAFT = _table("02=0201 03=0302 04=0402 06=0603 08=0805 10=1008 12=1206")
WURTH = _table("765=0402 761=0603 760=0805 762=1008 782=0201 784=0402 786=0603 900=0201 901=0402")
WURTH |= _table("902=0603 916=0402 917=0603")
MURATA = _table("02=01005 03=0201 04=03015 15=0402 18=0603 21=0805 2B=0805 31=1206 32=1210")
_ATC = _table("600L=0402 600S=0603 600F=0805 400Z=0201 400L=0402 400S=0603")
_ATC |= {f"{n}00{case}": size for n in "1278" for case, size in _table("A=0505 B=1111").items()}
_AVX = _table("A=0505 B=1111 S=0603 F=0805")
_TDK = _table("1=0201 2=0402 3=0603 4=0805 5=1206 6=1210")
_JOHANSON = _table("03=01005 05=0201 07=0402 14=0603 15=0805 18=1206 41=1210 42=1111")
_JOHANSON |= _table("CD=0201 CF=0402 CP=0603 CT=0805")
_KEMET = _table("02=0201 04=0402 05=0505 06=0603 08=0805")
_PANASONIC = _table("F=0402 E=0603 D=0805")
_TAIYO_YUDEN = _table("042=01005 063=0201 105=0402 107=0603 212=0805 316=1206 325=1210")
_SAMSUNG = _table("02=01005 03=0201 05=0402 10=0603 21=0805 31=1206 32=1210")
_WALSIN = _table("02=01005 03=0201 15=0402 11=0505 18=0603 21=0805 22=1111")

INCHES = "01005|0201|0302|0402|0505|0603|0805|1008|1111|1206|1210"
CODE = r"(?P<code>\d[NR]\d|\d\dN|R\d\d|\d{3})"
_VALUE = rf"{CODE}(?P<letter>[A-Z])?"
_SIZE = rf"(?P<size>{INCHES})"
#: Coilcraft's files are called 06HPR36 for the part 0603HP-R36.
COILCRAFT_FILE = rf"(?P<size>[01]\d)(?P<series>[A-Z]{{2}})[-_]?{CODE}(?!\d)"
SCHEMES = (
    # Murata: LQP02TQ4N7H02, GJM0225C1E5R7BB01
    Scheme("L", rf"LQ[A-Z](?P<size>\d\w)[A-Z]{{2}}{_VALUE}", MURATA),
    Scheme("C", rf"[GK][A-Z]{{2}}(?P<size>\d\d)\w{{5}}{_VALUE}", MURATA | {"22": "1111"}),
    # Coilcraft: 0603CT_8N2, 0402HP-2N2XJL, 06HPR36
    Scheme("L", rf"(?P<size>[01]\d0\d)[A-Z]{{2}}[-_ ]?{CODE}(?:[XE_]?(?P<letter>[F-M]))?", {}),
    Scheme("L", COILCRAFT_FILE, COILCRAFT),
    # ATC: 600S0R1, ATC100B101JW500XT
    Scheme("C", rf"(?:ATC)?(?P<size>[1-8]00[A-Z])[-_ ]?{_VALUE}", _ATC),
    # TDK: MLG0603P2N2BT000, MHQ0402P_1N0_, C1005C0G1H100D050BA, CGA2B2C0G1H100D050BA
    Scheme("L", rf"M[LH][A-Z](?P<size>\d{{4}})[A-Z]{{1,3}}?[-_ ]?{_VALUE}", METRIC),
    Scheme("C", rf"C(?P<size>\d{{4}})(?:C0G|NP0|CH|JB|X\d[A-Z])\d[A-Z]{_VALUE}", METRIC),
    Scheme("C", rf"CGA(?P<size>\d)\w\d\w{{3}}\d[A-Z]{_VALUE}", _TDK),
    # Johanson: L-07C3N9SV6T, LRC0402CS3N9GV001T, 500R07S1R8BV4T, QSCF500Q1R0B1GV001T
    Scheme("L", rf"L-?(?P<size>\d\d)[A-Z]{_VALUE}", _JOHANSON),
    Scheme("L", rf"LR[CW](?P<size>\d{{4}})[A-Z](?P<letter>[A-Z]){CODE}", {}),
    Scheme("C", rf"(?:\d{{3}})?[RS](?P<size>\d\d)[A-Z][-_]?{_VALUE}", _JOHANSON),
    Scheme("C", rf"Q[A-Z](?P<size>C[A-Z])\d{{3}}[A-Z]{_VALUE}", _JOHANSON),
    # Taiyo Yuden: HK1005 2N2S-T, HKQ0603W2N2B, AQ105 2N2S, UMK105CG100DV-F, UMK105B7102_V-F
    Scheme("L", rf"(?:HKQ?|LK)(?P<size>\d{{4}})[CSUW]?[-_ ]?{_VALUE}", METRIC),
    Scheme("L", rf"AQ(?P<size>105)[-_ ]?{_VALUE}", _TAIYO_YUDEN),
    Scheme("C", rf"[A-Z][MV][KS](?P<size>\d{{3}})[-_ A-Z]?[A-Z]\w[-_ ]?{_VALUE}", _TAIYO_YUDEN),
    # Samsung: CIH05T2N2SNC, CL05C100JB5NNNC
    Scheme("L", rf"CIH(?P<size>\d\d)[A-Z]{_VALUE}", _SAMSUNG),
    Scheme("C", rf"CL(?P<size>\d\d)[A-Z]{_VALUE}", _SAMSUNG),
    # KEMET: CBR04C129B5GAC, C0402C508B5GAC
    Scheme("C", rf"CBR(?P<size>\d\d)C{_VALUE}", _KEMET),
    Scheme("C", rf"C{_SIZE}[CHTX]{_VALUE}", {}),
    # Sunlord: SDCL0603Q2N4BT02, SDWL1005C10NJSTF, HQ0402Q1N0BT01. Chilisin: CLH1005T-2N2S-S
    Scheme("L", rf"(?:A?SD[CWF]L|[HU]Q|CLH)(?P<size>\d{{4}})[A-Z]{{1,2}}?-?{_VALUE}", METRIC),
    # Panasonic: ELJRF2N2DFB
    Scheme("L", rf"ELJ-?[A-Z](?P<size>[DEF]){_VALUE}", _PANASONIC),
    # Kyocera AVX: 04025A1R2BAT2A, 04023J1R2BBSTR, SQCB7M101JAJME
    Scheme("C", rf"{_SIZE}[\dYZ][ACJKU]{_VALUE}", {}),
    Scheme("C", rf"SQC(?P<size>[ABSF])\w[A-Z]{_VALUE}", _AVX),
    # Vishay: VJ0402D1R2BXBAJ. Yageo: CC0402BRNPO9BN1R2. Walsin: RF15N1R2B250CT
    Scheme("C", rf"VJ{_SIZE}[A-Z]{_VALUE}", {}),
    Scheme("C", rf"[AC][CQ]{_SIZE}(?P<letter>[A-Z])[A-Z](?:NP[O0]|X\d[A-Z])\w[A-Z]{{2}}{CODE}", {}),
    Scheme("C", rf"RF(?P<size>\d\d)N{_VALUE}", _WALSIN),
    # Passive Plus and Walsin: 0505C1R0BW151X, 0402N1R2B500CT
    Scheme("C", rf"{_SIZE}[CNP]{_VALUE}", {}),
)
#: Wurth's inductors: 744765027A is 2.7 nH, 744765127A is 27 nH, and 7447840227 is 270 nH.
WURTH_INDUCTOR = r"(?<!\d)744(?P<size>\d{3})0?(?P<decade>[0-3])(?P<digits>\d\d)(?!\d)"
#: Ferrite beads, whose code counts ohms, with their sizes as in `SCHEMES`.
BEADS = (
    (r"BL[AEM](?P<size>\d\d)[A-Z]{2}", MURATA),
    (r"(?:MMZ|MPZ|BK[HP]?|FB ?M[HJ]|[GPU]P?Z|HCB|FCM)(?P<size>\d{4})", METRIC),
    (r"CI[BCMS](?P<size>\d\d)[A-Z]", _SAMSUNG),
)
