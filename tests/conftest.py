import itertools
import json
from pathlib import Path

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pytest
import skrf
from hypothesis import settings

import circuitopt as co
from circuitopt.search.screening import Screening

matplotlib.use("Agg")
settings.register_profile("quick", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("quick")

ROOT = Path(__file__).parents[1]
ANTENNA = ROOT / "data" / "synthetic_antenna.s1p"
TRANSISTOR = ROOT / "data" / "synthetic_transistor.s2p"
#: Other people's files, which are not ours to ship. Tests that read them skip without them.
SHARED_LOADS = ROOT.parent / "shared" / "loads"
needs_shared_loads = pytest.mark.skipif(not SHARED_LOADS.is_dir(), reason="no third-party loads")


def third_party_cases(name):
    """Reference results for other people's loads, or none if those are not here."""
    cases = json.loads((SHARED_LOADS / name).read_text()) if SHARED_LOADS.is_dir() else []
    return [c | {"load": SHARED_LOADS / c["load"]} for c in cases if isinstance(c["load"], str)]


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


@pytest.fixture(scope="session")
def transformer():
    return co.design_transformer(1, 10, "0.5-1.5 GHz", sections=3)


@pytest.fixture(scope="session")
def ranking():
    return co.design_match(ANTENNA, "2.3-2.6 GHz", progress=False)


def low_pass(rejection, **options):
    """A five-part LC low-pass, optimised for 20 dB return loss and `rejection` dB from 2 GHz."""
    parts = [co.SeriesL(co.Var(8e-9)) if k % 2 else co.ShuntC(co.Var(3e-12)) for k in range(5)]
    goals = [
        co.ReturnLoss("0-1 GHz", at_least=20),
        co.InsertionLoss("2-4 GHz", at_least=rejection, **options),
    ]
    return co.optimize(co.Cascade(parts), goals=goals)


def interrupt_after(monkeypatch, parts):
    """Press Ctrl-C when a search goes on past this many parts."""
    longer, calls = Screening.longer, itertools.count()

    def interrupted(self, advance):
        if next(calls) == parts:
            raise KeyboardInterrupt
        return longer(self, advance)

    monkeypatch.setattr(Screening, "longer", interrupted)


def detuned(load, factor):
    """The load with all its frequencies times `factor`."""
    return skrf.Network(f=load.f * factor, f_unit="Hz", s=load.s, z0=load.z0)


def transistor(feedback=0.03):
    """A synthetic transistor from 1 to 3 GHz. It is stable unless `feedback`, |S12|, is raised."""
    ghz = np.linspace(1, 3, 21)
    sizes = np.array([[0.6 + 0 * ghz, feedback + 0 * ghz], [8 / (0.3 + ghz), 0.45 + 0 * ghz]])
    degrees = np.array([[-100 - 25 * ghz, 50 - 5 * ghz], [130 - 25 * ghz, -20 - 15 * ghz]])
    s = (sizes * np.exp(1j * np.radians(degrees))).transpose(2, 0, 1)
    return skrf.Network(f=1e9 * ghz, f_unit="Hz", s=s, z0=50, name="transistor")
