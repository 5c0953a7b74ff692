import numpy as np
import pytest
import skrf

import circuitopt as co
from circuitopt.circuit.elements.part_traps import SeriesPartTrap, ShuntPartTrap
from circuitopt.loads.measured import Measured, make_network

F = np.linspace(0.5e9, 3e9, 11)


def measured(kind, value):
    """A synthetic maker's part with unequal pads, so that its two-port is not symmetric."""
    main = co.SeriesL(value, 40) if kind == "L" else co.SeriesC(value, 200)
    network = co.Cascade([co.ShuntC(0.05e-12), main, co.ShuntC(0.11e-12)]).to_network(F)
    return co.Part(kind, kind, value, Measured(network, 2, "a part")), network


(COIL, COIL_DATA), (CAPACITOR, CAPACITOR_DATA) = measured("L", 8e-9), measured("C", 1.2e-12)


def test_in_the_path_the_admittance_matrices_add():
    s = co.Cascade([SeriesPartTrap(COIL, CAPACITOR)]).to_network(F).s
    assert s == pytest.approx(skrf.network.y2s(COIL_DATA.y + CAPACITOR_DATA.y), abs=1e-12)


def test_to_ground_the_two_ports_are_in_cascade():
    short = make_network(F, -np.ones((F.size, 1, 1)), np.full((F.size, 1), 50.0), "short")
    y = 50 * (COIL_DATA**CAPACITOR_DATA**short).y[:, 0, 0]
    assert co.Cascade([ShuntPartTrap(COIL, CAPACITOR)]).transmission(F) == pytest.approx(
        2 / (2 + y)
    )


@pytest.mark.parametrize(
    "trap",
    [
        SeriesPartTrap(COIL, CAPACITOR, pad_capacitance=40e-15),
        ShuntPartTrap(COIL, CAPACITOR, pad_capacitance=40e-15, via_inductance=0.3e-9),
    ],
)
def test_the_slopes_are_those_of_finite_differences(trap):
    values = np.array([8e-9, 1.2e-12])
    for name, step in zip(trap.parameters, np.diag(1e-6 * values), strict=True):
        up, down = (trap.two_port(F, *(values + sign * step)).matrix for sign in (1, -1))
        for high, low, slope in zip(up, down, trap.two_port(F, *values).slope(name), strict=True):
            assert 2 * step.sum() * slope == pytest.approx(high - low, rel=1e-5, abs=1e-13)


def test_both_parts_data_must_cover_the_band_and_come_in_order():
    typical = co.typical_parts("0402", inductances=[8e-9], capacitances=[1e-12])[0]
    with pytest.raises(co.InputError, match="3 GHz"):
        co.Cascade([SeriesPartTrap(typical, CAPACITOR)]).reflection(4e9)
    with pytest.raises(co.InputError, match="an inductor of a library and then a capacitor"):
        ShuntPartTrap(CAPACITOR, COIL)
