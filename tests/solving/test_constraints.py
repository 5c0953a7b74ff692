import numpy as np
import pytest

import circuitopt as co
from circuitopt.minimax import Status
from tests import oracles
from tests.conftest import low_pass

STOP = co.InsertionLoss("2-4 GHz", at_least=30)
# A fifth-order Chebyshev response with 20 dB return loss has T5(2) = 362 at twice its edge.
CHEBYSHEV = 10 * np.log10(1 + 362**2 / 99)


@pytest.fixture(scope="module")
def start():
    return low_pass(30).initial


def test_a_hard_pass_band_leaves_the_chebyshev_rejection(start):
    design = co.optimize(start, goals=[co.ReturnLoss("0-1 GHz", at_least=20, hard=True), STOP])
    assert (design.met, design.result.success) == (True, True)
    assert design.margins == pytest.approx([0, CHEBYSHEV - 30], abs=1e-4)
    assert oracles.worst(design.circuit, [(0, 1e9)]) <= 0.1


def test_beside_a_band_a_goal_is_a_constraint(start):
    design = co.optimize(
        start, band="0-1 GHz", goals=co.InsertionLoss("2-4 GHz", at_least=CHEBYSHEV)
    )
    assert (design.met, design.worst) == (True, pytest.approx(0.1, rel=1e-5))


def test_limits_that_cannot_all_hold_are_named(start):
    goals = [co.ReturnLoss("0-1 GHz", at_least=20), co.InsertionLoss("2-4 GHz", at_least=40)]
    design = co.optimize(start, band="0.1-0.2 GHz", goals=goals)
    assert (design.met, design.result.status) == (False, Status.INFEASIBLE)
    # The shortfall of 8.8 dB is shared.
    assert sum(design.margins) == pytest.approx(CHEBYSHEV - 40, abs=0.2)
    assert f"'insertion loss >= 40 dB over 2-4 GHz' by {-design.margins[1]:.3g} dB" in str(design)


def test_stock_values_and_corners_keep_a_constraint(start):
    design = co.optimize(start, band="0-1 GHz", goals=STOP)
    assert co.snap(design, "E24").met
    centred = co.optimize(design, tolerance=0.02)
    assert centred.met
    assert co.analyze_tolerance(centred, 0.02, samples=300).yield_ == 1


def test_the_method_of_1981_says_that_it_has_no_constraints(start):
    with pytest.raises(co.InputError, match="mini5w cannot"):
        co.optimize(start, band="0-1 GHz", goals=STOP, method="mini5w")
