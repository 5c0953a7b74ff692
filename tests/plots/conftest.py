import pytest

import circuitopt as co
from tests.conftest import ANTENNA, detuned, transistor


@pytest.fixture(scope="package")
def harmonics():
    """A fixed match of the antenna, with stop bands beyond its data."""
    goals = [
        co.InsertionLoss("4.8-5 GHz", at_least=3, load=50),
        co.InsertionLoss("7.2-7.5 GHz", at_least=5, load=50),
    ]
    parts = [co.ShuntC(1e-12), co.SeriesL(3e-9), co.ShuntTrap(1e-9, 0.4687e-12)]
    return co.evaluate(co.Cascade(parts, 50, ANTENNA), band="2.4-2.5 GHz", goals=goals)


@pytest.fixture(scope="package")
def states():
    free = co.read_load(ANTENNA)
    load = {"free": free, r"$\in hand$ <b>": detuned(free, 0.97)}
    return co.design_match(load, "2.4-2.5 GHz", max_elements=1, q={"L": 40, "C": 300})[0]


@pytest.fixture(scope="package")
def amplifier():
    goals = [
        co.Gain("1.9-2.1 GHz", at_least=12, at_most=13),
        co.ReturnLoss("1.9-2.1 GHz", at_least=8, port=2),
        co.Stability("1-3 GHz"),
    ]
    return co.evaluate(co.Cascade([co.ShuntL(4e-9), co.Block(transistor())]), goals=goals)
