"""The length of the list, and the start of a free value, do not change the best network."""

import numpy as np
import pytest
import skrf

import circuitopt as co

FEW_PARTS = co.typical_parts("0402")[::4]


def random_job(seed):
    random = np.random.default_rng(seed)
    load = complex(10 ** random.uniform(0.8, 2.3), random.uniform(-80, 80))
    f, width = 10 ** random.uniform(8.3, 9.4), 10 ** random.uniform(-1.7, -0.5)
    band = f * (1 - width / 2), f * (1 + width / 2)
    harmonic = co.InsertionLoss(
        (2 * band[0], 2 * band[1]), at_least=random.uniform(10, 30), load=50
    )
    return {"load": load, "band": band, "goals": [harmonic] * bool(seed % 3), "progress": False}


def firsts(counts, **job):
    return {str(co.design_match(count=count, **job)[0]) for count in counts}


def test_a_runner_up_that_finishes_best_wins_at_any_count():
    goal = co.InsertionLoss("844-888 MHz", at_least=20, load=50)
    (best, *_) = co.design_match(36.9 + 8.1j, "420-446 MHz", goals=goal, max_elements=3, count=1)
    assert best.worst == pytest.approx(0.0874, abs=1e-4)


@pytest.mark.filterwarnings("ignore:the best network misses")
@pytest.mark.parametrize(
    ("seed", "options"),
    [
        (16, {"max_elements": 2, "q": 50}),
        (19, {"max_elements": 3}),
        (4, {"max_elements": 3, "parts": FEW_PARTS}),
        *(
            pytest.param(seed, options, marks=pytest.mark.slow)
            for seed, options in [
                (11, {"max_elements": 3, "parts": "traps"}),
                (6, {"max_elements": 5, "parts": FEW_PARTS[::2]}),
                (3, {"max_elements": 2, "board": co.Substrate(4.4, 0.8e-3, tan_delta=0.02)}),
            ]
        ),
    ],
)
def test_count_does_not_change_the_best(seed, options):
    assert len(firsts([1, None, 25], **random_job(seed), **options)) == 1


def amplifier(resistor, **options):
    s = [[[-0.4 - 0.4j, 0.06 + 0.09j], [1 + 3.5j, 0.3 - 0.3j]]] * 2
    transistor = co.Block(skrf.Network(f=[1e9, 3e9], f_unit="Hz", s=s))
    footprint = ["shunt", "series", transistor, co.ShuntR(resistor), "series"]
    return co.design_match(50, "1.9-2.1 GHz", footprint=footprint, progress=False, **options)[0]


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"parts": FEW_PARTS}])
def test_a_free_resistor_is_searched_over_its_range(options):
    from_stable, from_unstable = (amplifier(co.Var(r, 20, 2000), **options) for r in (25, 1900))
    assert from_unstable.worst_gain == pytest.approx(from_stable.worst_gain, rel=1e-3)
    assert from_stable.worst_gain > 1.2 * amplifier(25, **options).worst_gain
    assert from_unstable.circuit.to_network(np.linspace(1.9e9, 2.1e9, 21)).stability.min() >= 1


def test_a_range_that_cannot_stabilise_is_refused():
    with pytest.raises(co.InputError, match=r"mu is at best .* Widen the range"):
        amplifier(co.Var(5000, 4000, 9000))
