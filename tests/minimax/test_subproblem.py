import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.optimize import LinearConstraint

from circuitopt.minimax import subproblem
from circuitopt.minimax.region import Region


@given(st.integers(0, 2**32), st.booleans())
def test_the_fallback_agrees_with_daqp(seed, linear):
    random = np.random.default_rng(seed)
    f, gradients, root = (
        random.normal(size=300),
        random.normal(size=(300, 5)),
        random.random((5, 5)),
    )
    region = Region.parse(5, [(-0.05, None)] * 5, [LinearConstraint(random.normal(size=5), 0, 0)])
    problem = f, gradients, None if linear else root @ root.T, 0.3, region
    fast = subproblem.bounded_step(*problem)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(subproblem, "_daqp", lambda *_: None)
        slow = subproblem.bounded_step(*problem)
    assert slow.level == pytest.approx(fast.level, abs=1e-7)
    np.testing.assert_allclose(
        slow.multipliers @ gradients, fast.multipliers @ gradients, atol=1e-5
    )
