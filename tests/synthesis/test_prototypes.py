import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy import signal

import circuitopt as co
from circuitopt.synthesis import lumped
from circuitopt.synthesis.approximation import approximate, chebyshev_fit
from circuitopt.synthesis.mask import Mask, Stop
from circuitopt.synthesis.prototype import chebyshev, realise
from circuitopt.units import Band


def mask(passes, stops, return_loss=20):
    stopped = tuple(Stop(Band(lo * 1e9, hi * 1e9), loss) for lo, hi, loss in stops)
    return Mask(tuple(Band(lo * 1e9, hi * 1e9) for lo, hi in passes), stopped, return_loss)


def margins(elements, wanted):
    circuit = co.Cascade(lumped.scaled(elements, 50, 50))
    passed = [circuit.reflection(np.linspace(*band, 1000)) for band in wanted.passes]
    stopped = [
        -20 * np.log10(np.abs(circuit.transmission(np.linspace(*band, 3000))).max()) - loss
        for band, loss in wanted.stops
    ]
    return -20 * np.log10(np.abs(passed).max()) - wanted.return_loss, min(stopped)


def test_chebyshev_values_are_those_of_the_tables():
    """Matthaei, Young and Jones, table 4.05-2(a), for 0.5 dB of ripple."""
    ripple = np.sqrt(10**0.05 - 1)
    arms, load = chebyshev(4, ripple)
    assert [arm.g for arm in arms] == pytest.approx([1.6703, 1.1926, 2.3661, 0.8419], abs=2e-4)
    assert load == pytest.approx(1.9841, abs=2e-4)


@pytest.mark.parametrize("order", [3, 5, 9, 13])
def test_with_no_trap_the_extracted_ladder_is_chebyshevs(order):
    wanted = mask([(0, 1)], [(1.3, 9, 40)])
    prototype = wanted.transformation.applied(wanted)
    known, _ = chebyshev(order, chebyshev_fit(prototype, order)[0])
    found = realise(approximate(prototype, order, 0))
    assert [arm.g for arm in found] == pytest.approx([arm.g for arm in known], rel=2e-3)


@pytest.mark.parametrize(("order", "attenuation"), [(3, 25), (5, 45), (7, 60), (9, 70)])
def test_with_every_trap_the_zeros_are_scipys_elliptic_ones(order, attenuation):
    ripple = -10 * np.log10(1 - 0.01)
    zeros, poles, gain = signal.ellip(order, ripple, attenuation, 1, analog=True, output="zpk")
    w = np.linspace(1, np.abs(zeros).min(), 100_000)[:-1]
    edge = w[
        np.argmax(np.abs(signal.freqs_zpk(zeros, poles, gain, w)[1]) < 10 ** (-attenuation / 20))
    ]
    wanted = mask([(0, 1)], [(edge, 1e3, attenuation)])
    found = approximate(wanted.transformation.applied(wanted), order, order // 2)
    assert found.transmission_zeros == pytest.approx(np.sort(zeros.imag[zeros.imag > 0]), rel=2e-3)
    assert found.margin == pytest.approx(0, abs=0.05)


@pytest.mark.parametrize(("order", "zeros"), [(4, 0), (4, 1), (5, 2), (6, 2)])
@pytest.mark.parametrize(
    "wanted",
    [
        mask([(0, 1)], [(1.9, 6, 30)]),
        mask([(1, 4)], [(0, 0.3, 45), (0.5, 0.55, 30)]),
        mask([(1, 1.2)], [(0, 0.8, 35), (1.4, 3, 45)]),
        mask([(0, 1), (2, 4)], [(1.3, 1.6, 50)]),
    ],
)
def test_a_ladder_and_its_dual_have_the_margin_that_was_foretold(wanted, order, zeros):
    found = approximate(wanted.transformation.applied(wanted), order, zeros)
    ladder = lumped.ladder(realise(found), wanted.transformation)
    for elements in ladder, lumped.dual(ladder):
        assert sum(margins(elements, wanted)) == pytest.approx(2 * found.margin, abs=0.7)


@pytest.mark.parametrize("signs", [[1], [-1], [1, -1]])
@pytest.mark.parametrize("order", [2, 3, 4])
def test_coupled_resonators_have_the_ripple_of_their_prototype(order, signs):
    wanted = mask([(0.995, 1.005)], [(1.2, 1.3, 20)])
    arms, load = chebyshev(order, 0.1)
    g = [*(arm.g for arm in arms), load]
    elements = lumped.coupled_resonators(g, wanted.band_pass, signs, (1, 1))
    assert margins(elements, wanted)[0] == pytest.approx(0, abs=1.5)


@pytest.mark.parametrize("z", [0.2 - 1j, 4 + 3j, 0.5 + 0.2j])
@pytest.mark.parametrize("sign", [1, -1])
def test_an_l_section_matches(z, sign):
    assert abs(co.Cascade(lumped.l_section(z, 1e9, sign), 1, z).reflection(1e9)) < 1e-12


@settings(max_examples=25, derandomize=True)
@given(
    order=st.integers(1, 9),
    share=st.floats(0, 1),
    lowest=st.floats(0, 0.9),
    gap=st.floats(0.1, 3),
    width=st.floats(0, 5),
)
def test_any_ladder_that_is_extracted_has_its_characteristic(order, share, lowest, gap, width):
    wanted = mask([(lowest, 1)], [(1 + gap, 1 + gap + width, 40)])
    k = approximate(wanted.transformation.applied(wanted), order, round(share * ((order - 1) // 2)))
    if arms := realise(k):
        w = np.array([0.31, 0.73, 0.97, 1.07])
        size = k.scale * w ** (2 - order % 2)
        size *= np.prod(w**2 - k.reflection_zeros[:, None] ** 2, axis=0)
        size /= np.prod(w**2 - k.transmission_zeros[:, None] ** 2, axis=0)
        circuit = co.Cascade(lumped.ladder(arms, wanted.transformation), 1, 1)
        assert np.abs(circuit.transmission(w * 1e9)) == pytest.approx(
            1 / np.hypot(1, size), rel=2e-2
        )
