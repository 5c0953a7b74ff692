import numpy as np
import pytest
import skrf
from hypothesis import assume, given, settings

import circuitopt as co
from circuitopt.cli.example import run_example
from circuitopt.minimax import Status
from tests import oracles
from tests.conftest import ANTENNA
from tests.minimax.test_mini5w import table
from tests.strategies import circuits


def classic(ohm=1.0, hertz=1e9, **bounds):
    start = (72, 1.5), (108, 3), (72, 6)
    lines = [co.Line(co.Var(z0 * ohm, **bounds), co.Var(angle), hertz) for angle, z0 in start]
    return co.Cascade(lines, ohm, 10 * ohm)


def test_the_circuit_layer_reproduces_the_report_row_for_row():
    design, _ = run_example()
    rows = [[*(e.x.reshape(3, 2)[:, ::-1] / [90, 1]).ravel(), e.fun] for e in design.result.history]
    np.testing.assert_allclose(rows, table("example2"), rtol=0, atol=1e-7)
    np.testing.assert_allclose(
        abs(design.result.residuals), table("example2_final")[:, 0], atol=1e-7
    )


@pytest.mark.parametrize("method", ["minimize", "mini5w"])
@pytest.mark.parametrize(("ohm", "hertz"), [(1, 1e9), (377, 1e3), (50, 100e9)])
def test_a_band_gives_the_closed_form_at_any_scale(ohm, hertz, method):
    start = classic(ohm, hertz)
    design = co.optimize(start, band=(0.5 * hertz, 1.5 * hertz), method=method)
    assert design.worst == pytest.approx(oracles.chebyshev_ripple(3, 10, 1), rel=1e-6)
    assert design.initial is start
    assert float(start.elements[0].z0) == 1.5 * ohm
    assert design.result.x.tolist() == [var.value for var in design.circuit.variables]


@pytest.mark.parametrize("method", ["minimize", "mini5w"])
@pytest.mark.parametrize(("bounds", "z0"), [((1, 2), 2), ((4, None), 4), ((1, 9), 10**0.5)])
def test_bounds_hold(method, bounds, z0):
    circuit = co.Cascade([co.Line(co.Var(bounds[0] + 0.5, *bounds), 90, 1e9)], 1, 10)
    design = co.optimize(circuit, frequencies=[0.9e9, 1.1e9], method=method)
    assert float(design.circuit.elements[0].z0) == pytest.approx(z0, rel=1e-3)


@pytest.mark.slow
@settings(max_examples=15)
@given(circuits(most=4))
def test_worst_is_the_true_maximum_and_never_above_the_start(circuit):
    assume(circuit.variables)
    bands = [(0.8e9, 1.1e9), (1.6e9, 1.9e9)]
    design = co.optimize(circuit, band=bands, maxfun=60, objective="reflection")
    assert design.worst <= design.initial_worst * (1 + 1e-9)
    dense = np.abs(design.circuit.reflection(np.linspace(*np.transpose(bands), 20_001))).max()
    assert dense * (1 - 1e-8) <= design.worst <= dense * (1 + 1e-4) + 1e-12


def test_a_narrow_resonance_between_samples_counts():
    notch = co.OpenStub(1e7, 90, 1.2345678e9)
    design = co.optimize(co.Cascade([co.SeriesR(co.Var(1)), notch]), band="1-1.5 GHz", maxfun=1)
    assert design.worst == pytest.approx(49 / 51)


@pytest.mark.filterwarnings("ignore:.*too sparse")
def test_every_measured_point_counts():
    s = np.full(5001, 0.1)
    s[1234] = 0.7
    load = skrf.Network(f=np.linspace(1e9, 2e9, s.size), f_unit="Hz", s=s)
    design = co.optimize(co.Cascade([co.Line(50, co.Var(10), 1e9)], load=load), band="1-2 GHz")
    assert design.worst == pytest.approx(0.7)


def test_tied_variables_stay_tied_and_fixed_ones_fixed():
    angle = co.Var(70)
    lines = [
        co.Line(co.Var(2), angle, 1e9),
        co.Line(10**0.5, angle, 1e9),
        co.Line(co.Var(5), angle, 1e9),
    ]
    design = co.optimize(co.Cascade(lines, 1, 10), band="0.5-1.5 GHz")
    assert len({line.degrees for line in design.circuit.elements}) == 1
    assert design.circuit.elements[1].z0 == 10**0.5
    assert design.worst == pytest.approx(oracles.chebyshev_ripple(3, 10, 1), rel=1e-6)


def test_an_l_section_at_one_frequency_is_the_textbook_one():
    circuit = co.Cascade([co.SeriesL(co.Var(1e-9)), co.ShuntC(co.Var(1e-12))], 50, 250)
    design, omega = co.optimize(circuit, frequencies=1e9), 2e9 * np.pi
    np.testing.assert_allclose(design.result.x, [100 / omega, 2 / 250 / omega], rtol=1e-9)
    assert design.result.status is Status.ZERO_RESIDUAL


def test_running_out_of_evaluations_is_reported_and_can_be_resumed():
    design = co.optimize(classic(), band="0.5-1.5 GHz", maxfun=3)
    assert (design.result.success, design.result.nfev) == (False, 3)
    assert "evaluation limit" in str(design)
    assert co.optimize(design).worst == pytest.approx(oracles.chebyshev_ripple(3, 10, 1))


def test_the_callback_sees_real_values_and_can_stop_it():
    seen = []

    def watch(evaluation):
        seen.append(evaluation.x)
        if len(seen) == 2:
            raise StopIteration

    design = co.optimize(classic(), band="0.5-1.5 GHz", callback=watch)
    assert seen[0].tolist() == [1.5, 72, 3, 108, 6, 72]
    assert (design.result.status, design.result.nfev) == (Status.STOPPED, 2)


def test_the_table_has_what_an_engineer_needs():
    design, _ = run_example()
    for text in str(design), design._repr_html_():
        for figure in "1.6347 ohm", "90.00 deg", "7.4948 cm", "0.38813", "0.19729", "14.10 dB":
            assert figure in text


@pytest.mark.parametrize(
    ("circuit", "options", "cause"),
    [
        (co.Cascade([co.Line(50, 90, 1e9)]), {"band": "1-2 GHz"}, "no free variable"),
        (classic(), {}, "exactly one"),
        (classic(), {"band": "1-2 GHz", "frequencies": [1e9]}, "exactly one"),
        (classic(), {"band": "1-2 GHz", "method": "slsqp"}, "method"),
        (classic(), {"frequencies": []}, "frequencies"),
        (classic(), {"frequencies": np.arange(1e5)}, "limit"),
        (classic(), {"goals": []}, "goals"),
        (classic(hertz=1.0), {"band": "1-2 GHz"}, "f0 is in Hz"),
        (co.Cascade([co.SeriesL(co.Var(1e-9))], load=ANTENNA), {"band": "1-2 GHz"}, "covers 2-3"),
    ],
)
def test_bad_input_is_named(circuit, options, cause):
    with pytest.raises(co.InputError, match=cause):
        co.optimize(circuit, **options)


def test_evaluate_changes_nothing_and_claims_nothing():
    circuit = co.Cascade([co.SeriesL(co.Var(2e-9)), co.ShuntC(1e-12)], load=ANTENNA)
    design = co.evaluate(circuit, band="2.4-2.5 GHz")
    assert design.circuit is circuit
    assert design.worst == pytest.approx(oracles.worst(circuit, design.bands), rel=1e-6)
    assert "converged" not in str(design)
    assert len(co.analyze_tolerance(design, 0.05).sensitivities) == 2
