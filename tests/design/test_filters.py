import numpy as np
import pytest
from scipy import signal

import circuitopt as co
from tests import oracles
from tests.conftest import ANTENNA

LOW_PASS = {"band": "0-1 GHz", "stop": {"1.6-6 GHz": 40}}


def margins_in_skrf(design):
    """Each goal's margin in dB, on a dense sweep of the circuit rebuilt in scikit-rf."""
    found = []
    for goal in design.goals:
        f = np.unique([np.linspace(lo or hi * 1e-4, hi, 400) for lo, hi in goal.bands])
        rho, t = oracles.response(design.circuit, f)
        losses = -20 * np.log10(np.abs(rho if isinstance(goal, co.ReturnLoss) else t) + 1e-20)
        found.append(losses.min() - goal.at_least if goal.at_least else goal.at_most - losses.max())
    return found


def random_specification(seed):
    """Return design_filter's arguments, and the parts of scipy's Chebyshev ladder of odd order."""
    random = np.random.default_rng(seed)
    f, attenuation = 10 ** random.uniform(6.5, 9.7), random.uniform(20, 60)
    return_loss, ratio = random.uniform(10, 26), 1 + 10 ** random.uniform(-0.6, 0.4)
    width = 10 ** random.uniform(-1.7, 0)
    inner, outer = (
        f * (np.hypot(1, w / 2) + np.array([-w, w]) / 2) for w in (width, width * ratio)
    )
    outer *= 1 + width * (ratio - 1) * random.uniform(-0.1, 0.1) / (1 + width * ratio)
    passed, stopped, edges = [
        ([(0, f)], [(ratio * f, 10 * f)], (f, ratio * f)),
        ([(f, 8 * f)], [(0, f / ratio)], (f, f / ratio)),
        ([tuple(inner)], [(0, outer[0]), (outer[1], 3 * outer[1])], (inner, outer)),
        ([(0, outer[0]), (outer[1], 3 * outer[1])], [tuple(inner)], (outer, inner)),
    ][seed % 4]
    ripple = -10 * np.log10(1 - 10 ** (-return_loss / 10))
    order = signal.cheb1ord(*edges, ripple, attenuation, analog=True)[0] | 1
    job = {"band": passed, "stop": dict.fromkeys(stopped, attenuation), "return_loss": return_loss}
    return job, order * (1 if seed % 4 < 2 else 2)


@pytest.mark.parametrize(
    "seed", [0, 1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in (3, 6, 9, 14))]
)
def test_random_filters_hold_in_skrf_with_no_more_parts_than_chebyshevs(seed):
    job, chebyshev = random_specification(seed)
    designs = co.design_filter(**job, progress=False)
    assert designs[0].component_count <= chebyshev
    counts = [each.component_count for each in designs]
    assert counts == sorted(counts)
    for each in designs[0], designs[-1]:
        assert min(margins_in_skrf(each)) > -1e-6


@pytest.fixture(scope="module")
def low_pass():
    return co.design_filter(**LOW_PASS)


def test_a_trap_counts_as_two_parts_and_chebyshevs_ladder_is_an_alternative(low_pass):
    """scipy's orders are 5 for the elliptic filter, which has 7 parts, and 8 for Chebyshev's."""
    designators = " ".join(low_pass[0].circuit.designators).split()
    assert low_pass[0].component_count == len(designators) == 7
    assert low_pass[0].part_count == len(low_pass[0].circuit.elements) < 7
    assert [len(each.circuit.elements) for each in low_pass if each.component_count == 8][-1] == 8
    assert low_pass[0].margins[0] == pytest.approx(low_pass[0].margins[1], abs=1e-4)
    assert "stop-band margin" in str(low_pass)
    assert str(co.design_filter(**LOW_PASS, count=1)[0]) == str(low_pass[0])


def test_the_plot_shows_the_pass_bands_loss_close_up(low_pass):
    close_up = low_pass[0].plot().figure.axes[1]
    assert close_up.get_xlim()[1] < 1.5
    assert -0.5 < close_up.get_ylim()[0] < 10 * np.log10(low_pass[0].worst_gain)


@pytest.mark.slow
def test_with_loss_the_limits_hold_and_too_little_loss_is_reported_as_missed():
    job = {"band": "1-1.2 GHz", "stop": {"0-0.7 GHz": 30, "1.7-3 GHz": 30}, "q": 50, "count": 1}
    free = co.design_filter(**job, max_elements=6, effort=0.3)[0]
    assert free.objective == "gain"
    assert min(margins_in_skrf(free)) > -1e-6
    most = -10 * np.log10(free.worst_gain) / 2
    with pytest.warns(UserWarning, match=r"misses .* by \d"):
        (nearest,) = co.design_filter(**job, max_elements=6, effort=0.3, insertion_loss=most)
    assert min(nearest.margins) == pytest.approx(min(margins_in_skrf(nearest)), abs=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(
    "job",
    [
        {"band": "2.4-2.5 GHz", "stop": {"0-2 GHz": 30, "3-5 GHz": 30}, "load": 20 - 30j},
        {"band": "100-200 MHz", "stop": {"400-900 MHz": 40}, "source": 200, "return_loss": 15},
        {"band": ["0.8-1 GHz", "2-2.4 GHz"], "stop": {"0-0.3 GHz": 20, "1.4-1.5 GHz": 20}},
        {"band": "0-2 GHz", "stop": {"3.2-6 GHz": 30}, "parts": "lines"},
        {"band": "5.6-6 GHz", "stop": {"4-5 GHz": 30, "6.7-7.5 GHz": 25}, "parts": "lines"},
        {"band": ["1-1.6 GHz", "3.4-4 GHz"], "stop": {"2.3-2.6 GHz": 30}, "parts": "lines"},
    ],
)
def test_other_terminations_masks_and_lines_hold_in_skrf(job):
    assert min(margins_in_skrf(co.design_filter(**job, progress=False)[0])) > -1e-6


@pytest.mark.slow
def test_a_measured_load_takes_a_stop_band_with_a_load_of_its_own():
    harmonic = co.InsertionLoss("4.8-5 GHz", at_least=30, load=50)
    job = {"load": ANTENNA, "return_loss": 12, "goals": harmonic, "progress": False}
    best = co.design_filter("2.4-2.5 GHz", stop={}, **job)[0]
    assert oracles.worst(best.circuit, [(2.4e9, 2.5e9)], 100) < 10 ** (-12 / 20)
    assert oracles.network(best.circuit.elements, [4.8e9, 5e9]).s21.s_db.max() < -30


@pytest.mark.slow
def test_with_a_tolerance_every_sample_passes():
    job = {"stop": {"2.5-6 GHz": 25}, "return_loss": 15, "tolerance": 0.03, "progress": False}
    best = co.design_filter("0-1 GHz", **job)[0]
    random, nominal = np.random.default_rng(0), best.circuit.netlist.values
    for corner in random.choice([0.97, 1.03], (8, nominal.size)):
        built = co.evaluate(best.circuit.with_values(nominal * corner), goals=best.goals)
        assert min(margins_in_skrf(built)) > -1e-6


@pytest.mark.slow
def test_strips_meet_the_limits_with_their_junctions_and_can_be_drawn(tmp_path):
    board = co.Substrate(3.55, 0.508e-3, thickness=35e-6, tan_delta=0.0027)
    job = {"stop": {"2.3-2.6 GHz": 30}, "return_loss": 15, "board": board, "progress": False}
    best = co.design_filter(["1-1.6 GHz", "3.4-4 GHz"], **job)[0]
    assert best.met
    assert best.circuit.junctions is not None
    assert best.save(tmp_path / "filter.dxf").exists()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"max_elements": 6}, r"needs about 7 parts .* misses .* by 1\.\d+ dB"),
        ({"max_elements": 3}, "needs about 7 parts"),
        ({"load": 200}, r"at 0 Hz .* 4\.44 dB misses 20 dB by 15\.56 dB"),
        ({"stop": {"0.9-2 GHz": 40}}, "leave a gap"),
        ({"stop": "1.6-6 GHz"}, "its attenuation in dB"),
        ({"stop": {}}, "use design_match"),
        ({"stop": {"1.6-6 GHz": -40}}, "insertion loss"),
        ({"max_elements": 41}, "to 40"),
        pytest.param({"stop": {"1.001-6 GHz": 150}}, "ladder of order 454", marks=pytest.mark.slow),
    ],
)
def test_what_cannot_be_done_is_explained(options, cause):
    with pytest.raises(co.InputError, match=cause):
        co.design_filter(**LOW_PASS | options)


@pytest.mark.slow
def test_a_part_that_comes_to_do_nothing_is_left_out():
    flat = co.GroupDelay("0-300 MHz", ripple=60e-12)
    job = {"stop": {"0.8-2 GHz": 25}, "return_loss": 14, "goals": flat, "count": 1}
    best = co.design_filter("0-300 MHz", **job, progress=False)[0]
    assert best.met
    assert best.component_count <= 7  # the start has eight, one of them of 0.2 pF


def test_an_option_of_another_search_is_refused_in_the_name_of_this_one():
    with pytest.raises(TypeError, match=r"design_filter\(\) .* 'balanced'"):
        co.design_filter(**LOW_PASS, balanced=True)
