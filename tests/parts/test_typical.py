import numpy as np
import pytest

import circuitopt as co
from circuitopt.parts.typical import PACKAGES, can_be_bought, typical_part


def impedance(part, f):
    return part.abcd(f)[..., 0, 1]


@pytest.mark.parametrize("package", PACKAGES)
def test_typical_parts_are_catalogue_values_that_hold_everywhere(package):
    library = co.typical_parts(package)
    kinds = [part.kind for part in library]
    assert 45 <= kinds.count("L") <= 60
    assert 55 <= kinds.count("C") <= 65
    assert {4.7e-9, 100e-9, 0.3e-12, 22e-12} <= {part.value for part in library}
    assert "no maker's" in repr(library)
    for part in library:
        z = impedance(part, [1e-20, 1.0, 1e9, 1e15])
        assert part.typical
        assert part.name.startswith(f"typical {package} ")
        assert np.isfinite(z).all()
        assert (z.real > 0).all()
        assert abs(z[0]) < 10 if part.kind == "L" else abs(z[0]) > 1e20
        assert part.tolerance.fraction(part.value) <= 0.25
        assert part == typical_part(part.kind, part.value, package)
        assert can_be_bought(part.kind, part.value, package)


def test_a_data_sheets_figures_replace_the_typical_ones():
    library = co.typical_parts(
        "0402",
        inductances=[1e-9, 10e-9, 100e-9],
        capacitances=[5e-12],
        inductor_q={1e-9: 20, 100e-9: 80},
        capacitor_esr=0.11,
        frequency=50e6,
        inductor_srf={10e-9: 5e9},
        capacitor_srf={5e-12: 4e9},
    )
    small, middle, _, capacitor = library
    for part, q in (small, 20), (middle, 40):
        z = impedance(part, 50e6)
        assert z.imag / z.real == pytest.approx(q, rel=1e-3)
    assert impedance(capacitor, 50e6).real == pytest.approx(0.11)
    assert list(np.sign(impedance(middle, [4.99e9, 5.01e9]).imag)) == [1, -1]
    assert list(np.sign(impedance(capacitor, [3.99e9, 4.01e9]).imag)) == [-1, 1]


def test_loss_rises_with_frequency():
    for part in co.typical_parts("0603")[::10]:
        assert (np.diff(impedance(part, [1e6, 1e7, 1e8]).real) > 0).all()


@pytest.mark.parametrize(("kind", "value"), [("C", 0.015e-12), ("L", 14e-6)])
def test_any_value_has_a_model_though_it_cannot_be_bought(kind, value):
    assert not can_be_bought(kind, value, "0402")
    reactance = 2 * np.pi * 100 * value if kind == "L" else -1 / (2 * np.pi * 100 * value)
    assert impedance(typical_part(kind, value, "0402"), 100).imag == pytest.approx(reactance, 1e-3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"package": 402}, '"0402"'),
        ({"inductances": [4.7]}, "4.7e-9"),
        ({"capacitances": 1e-12}, "list"),
        ({"inductor_q": 0}, "inductor_q"),
        ({"capacitor_srf": 4e9}, "with its part's value"),
        ({"inductor_srf": {10: 4e9}}, "4.7e-9"),
    ],
)
def test_bad_figures_are_refused(options, message):
    with pytest.raises(co.InputError, match=message):
        co.typical_parts(**{"package": "0402", **options})
