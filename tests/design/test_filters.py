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
    inner, outer = (f * (np.hypot(1, w / 2) + np.array([-w, w]) / 2) for w in (width, width * ratio))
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
    "seed", [*range(4), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(4, 16))]
)
def test_random_filters_hold_in_skrf_with_no_more_parts_than_chebyshevs(seed):
    job, chebyshev = random_specification(seed)
    designs = co.design_filter(**job, progress=False)
    assert designs[0].part_count <= chebyshev
    assert [each.part_count for each in designs] == sorted(each.part_count for each in designs)
    for each in designs[0], designs[-1]:
        assert min(margins_in_skrf(each)) > -1e-6
