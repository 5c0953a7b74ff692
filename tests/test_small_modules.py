import io
import math

import pytest
from hypothesis import given, strategies as st

from circuitopt import progress
from circuitopt.roots import bracketed_root


@given(root=st.floats(-0.99, 0.99), power=st.sampled_from([1, 3, 9]), sign=st.sampled_from([1, -1]))
def test_a_root_is_found_however_flat_or_steep_the_function(root, power, sign):
    for function in lambda x: (x - root) ** power, lambda x: math.tanh(1e6 * (x - root)):
        found = bracketed_root(lambda x, f=function: sign * f(x), -1, 1, 1e-12)
        assert found == pytest.approx(root, abs=1e-12)


def test_a_smooth_root_takes_few_steps():
    tried = []
    root = bracketed_root(lambda x: tried.append(x) or math.cos(x), 0, 3, 1e-15)
    assert root == pytest.approx(math.pi / 2, abs=1e-15)
    assert len(tried) < 12


@pytest.mark.parametrize("is_terminal", [True, False])
def test_a_progress_bar_is_kept_out_of_files_and_pipes(monkeypatch, is_terminal):
    stream = io.StringIO()
    stream.isatty = lambda: is_terminal
    monkeypatch.setattr("sys.stderr", stream)
    monkeypatch.setattr(progress, "DELAY", 0)
    with progress.progress_bar("searching", 2, shown=True) as bar:
        bar.update()
    assert ("searching" in stream.getvalue()) == is_terminal
