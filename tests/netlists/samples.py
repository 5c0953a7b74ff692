"""Synthetic netlists, each in the form that one schematic editor writes."""

import circuitopt as co

PORTS = "V1 in 0 dc 0 ac 1 portnum 1 z0 50\nV2 out 0 dc 0 ac 0 portnum 2 z0 50\n"

QUCS = """* Qucs 25.1.2  /home/someone/QucsWorkspace/coupled.sch
.INCLUDE "/usr/share/qucs-s/xspice_cmlib/include/ngspice_mathfunc.inc"
.SUBCKT section gnd _net0 _net1 Ls=10n Cp=2p
L1 _net0 _net2 {LS}
R1 _net2 _net1 0.5 tc1=0.0 tc2=0.0
C1 gnd _net1 {CP}
.ENDS
.PARAM f0 = 1.2e9
.PARAM w = {2*3.14159265*f0}
.PARAM c = 3P
VP1 _net0 0 dc 0 ac 0.632456 SIN(0 0.632456 1MEG) portnum 1 z0 50
XSUB1 0 _net0 _net1 section Ls=8N
XSUB2 0 _net1 _net2 section
+ Cp={c/2}
T1 _net2 0 _net3 0 Z0=70 F={F0} NL=0.2 IC=0, 0, 0, 0
TLine2 _net3 0 _net5 0 Z0=45Ohm Td=0.05N
LTr1_L1 _net3 0 {1/(w*w*c)}
LTr1_L2 _net4 0 22NH
KTr1 LTr1_L1 LTr1_L2 0.9
C2 _net3 0 {C}
VP2 _net4 0 dc 0 ac 0.707107 SIN(0 0.707107 1MEG) portnum 2 z0 75

.control
SP LIN 3 0.5G 1.5G
let c = 5
write spice4qucs.sp1.plot S_1_1
exit
.endc
.END
"""

KICAD = """.title KiCad schematic
.param half(x) = {x/2}
.param zq='50*sqrt(2)' big={2^3 > 7 ? 1k : 2k}
.save all
.probe alli
V1 /in GND DC 0 AC 1 portnum 1 z0 50
V2 Net-_R1-Pad1_ GND DC 0 AC 0 portnum 2 z0 50
V3 /p /n DC 0 AC 0 portnum 3 z0 100
V4 +3V3 GND DC 3.3
T1 /in GND Net-_R1-Pad1_ GND z0={zq} td=250p ; a quarter wave
T2 /IN GND /p /n z0={zq} f=1G
R1 Net-_R1-Pad1_ /P {half(big)} $ across the outputs
R2 /n GND 33 m=2
L1 +3V3 /in 47n
C1 +3V3 GND 100n
T3 /p GND GND GND z0=90 td=0.3n
.end
"""

LTSPICE = """* C:\\Users\\someone\\lowpass.asc\r
V1 N001 0 AC 1 Rser=50\r
C1 N001 0 {cs} V=50 Rser=0.2 Lser=0.4n mfg="A maker" pn="1; 2"\r
L1 N001 OUT 0.012µ Ipk=0.3 Rser=0.5 Rpar=4k7 Cpar=50f\r
C§end OUT 0 {cs}\r
Rload OUT 0 75 noiseless\r
.param cs 3.3p\r
.net I(Rload) V1\r
.ac lin 101 100Meg 2G\r
.lib C:\\Program Files\\LTC\\lib\\cmp\\standard.dio\r
.backanno\r
.end\r
"""


def read(folder, text, **options):
    (folder / "a.cir").write_bytes(text if isinstance(text, bytes) else text.encode())
    return co.read_circuit(folder / "a.cir", **options)
