"""`design_match` on jobs as engineers pose them, each simulated again in scikit-rf."""

import numpy as np
import pytest
import skrf

import circuitopt as co
from tests import oracles
from tests.conftest import ANTENNA, ROOT, detuned, third_party_cases

BAND = 2.4e9, 2.5e9
#: A transmitter's match and harmonic filter, with the best result of a long search.
TRANSMITTER = {
    "load": 50,
    "source": [8, -4],
    "band": [863e6, 928e6],
    "max_elements": 5,
    "dc": "block",
    "stop": [[1726e6, 1856e6, 30], [2589e6, 2784e6, 40]],
    "worst": 0.011021,
}


def shape(design):
    return [type(element).__name__ for element in design.circuit.elements]


def rejection(design, band, load=None):
    circuit = co.Cascade(
        design.circuit.elements, design.circuit.source, load or design.circuit.load
    )
    return -20 * np.log10(abs(oracles.response(circuit, np.linspace(*band, 401))[1]).max())


def at_dc(design):
    """The 50 ohm S-parameters at 1 mHz."""
    return oracles.network(design.circuit.elements, np.array([1e-3])).s[0]


@pytest.mark.slow
@pytest.mark.parametrize("case", [TRANSMITTER, *third_party_cases("best_constrained.json")])
def test_it_reaches_the_best_known_constrained_results(case):
    load = co.read_load(case["load"]) if "detune" in case else case["load"]
    states = [detuned(load, factor) for factor in case.get("detune", [])] or [load]
    footprint = case.get("footprint") and [
        each if isinstance(each, str) else co.Line(each["z0"], each["degrees"], each["f0"])
        for each in case["footprint"]
    ]
    best = co.design_match(
        states if len(states) > 1 else load,
        case["band"],
        source=complex(*case.get("source", [50])),
        footprint=footprint,
        dc=case.get("dc"),
        max_elements=case.get("max_elements"),
        goals=[co.InsertionLoss((lo, hi), at_least=db) for lo, hi, db in case.get("stop", [])],
        progress=False,
    )[0]
    circuits = [co.Cascade(best.circuit.elements, best.circuit.source, each) for each in states]
    known = max(oracles.worst(circuit, [case["band"]], 300) for circuit in circuits)
    assert best.worst == pytest.approx(known, rel=1e-4)
    assert known <= 1.02 * case["worst"]
    assert all(rejection(best, (lo, hi)) >= db for lo, hi, db in case.get("stop", []))


def test_all_four_l_networks_are_listed_widest_first():
    designs, omega = co.design_match(25 - 40j, "915 MHz"), 2 * np.pi * 915e6
    found = {tuple(shape(each)): each.result.x for each in designs if each.worst < 1e-9}
    # With the series part at the load, Q is 1: it leaves +-25 ohm, and the shunt part has 50.
    np.testing.assert_allclose(found["ShuntC", "SeriesL"], [1 / 50 / omega, 65 / omega])
    np.testing.assert_allclose(found["ShuntL", "SeriesL"], [50 / omega, 15 / omega])
    assert set(found) >= {("SeriesL", "ShuntL"), ("SeriesC", "ShuntL")}
    f = np.linspace(1e6, 3 * 915e6, 3000)
    widths = [
        (abs(oracles.response(d.circuit, f)[0]) < 10**-0.5).sum() * (f[1] - f[0])
        for d in designs[:4]
    ]
    assert widths == sorted(widths, reverse=True)
    assert [d.after.bandwidth for d in designs[:4]] == pytest.approx(widths, rel=0.01)
    assert "perfect" in str(designs)


def test_a_perfect_match_with_fewer_parts_comes_first():
    designs = co.design_match(50 - 40j, 915e6)
    assert [shape(each) for each in designs] == [["SeriesL"], ["SeriesC", "ShuntL"]]


@pytest.mark.parametrize("options", [{}, {"z0_range": (50, 50), "max_elements": 2}])
def test_both_single_stub_tuners_are_listed(options):
    """Pozar, Microwave Engineering, example 5.2: lines of 0.110 and 0.260 wavelengths."""
    designs = co.design_match(60 - 80j, "2 GHz", parts=[co.Line, co.ShortStub], **options)
    tuners = [d.result.x[[3, 1]] / 360 for d in designs if shape(d) == ["ShortStub", "Line"]]
    np.testing.assert_allclose(
        sorted(map(tuple, tuners)), [(0.110, 0.095), (0.260, 0.405)], atol=1e-3
    )


def test_a_file_with_one_point_is_matched_at_it(tmp_path):
    (tmp_path / "z.s1p").write_text("# MHz Z RI R 1\n915 25 -40\n")
    best = co.design_match(tmp_path / "z.s1p", "915 MHz")[0]
    np.testing.assert_allclose(best.result.x, co.design_match(25 - 40j, 915e6)[0].result.x)


def test_a_footprint_keeps_its_line_and_names_its_empty_places():
    line = co.Line(50, 40, 2e9)
    designs = co.design_match(ANTENNA, BAND, footprint=["shunt", "series", "shunt", line])
    assert all(each.circuit.elements[-1] == line for each in designs)
    assert all(each.part_count + len(each.provenance.empty_places) == 3 for each in designs)
    single = str(next(each for each in designs if each.part_count == 1))
    assert "do not fit" in single
    assert designs[0].worst == pytest.approx(oracles.worst(designs[0].circuit, [BAND]), rel=1e-6)


def test_an_empty_series_place_is_a_link():
    (best, *_) = co.design_match(1 / (0.02 + 0.01j), "1 GHz", footprint="tee")
    assert (shape(best), str(best).count("0 ohm\n")) == (["ShuntL"], 2)


def test_a_part_behind_a_lossy_element_cannot_win_by_burning_power():
    cable = co.Line(50, 200, 2.45e9, loss=3)
    assert co.design_match(ANTENNA, BAND, footprint=[cable, "shunt"])[0].objective == "gain"
    best = co.design_match(ANTENNA, BAND, footprint=["series", "shunt", cable])[0]
    assert co.optimize(best.circuit, band=BAND).worst == pytest.approx(best.worst, rel=1e-6)


def test_the_worst_state_counts():
    states = {"free": ANTENNA, "in hand": detuned(co.read_load(ANTENNA), 0.97)}
    best = co.design_match(states, BAND, max_elements=3)[0]
    known = {
        n: oracles.worst(co.Cascade(best.circuit.elements, load=s), [BAND])
        for n, s in states.items()
    }
    assert best.states == pytest.approx(known, rel=1e-6)
    assert best.worst == pytest.approx(max(known.values()), rel=1e-6)
    alone = co.design_match(ANTENNA, BAND, max_elements=3)[0].circuit.elements
    assert best.worst < co.evaluate(co.Cascade(alone, load=states), band=BAND).worst
    assert "in hand" in str(best)


def test_efficiency_weights_the_gain(tmp_path):
    (tmp_path / "e.csv").write_text("Frequency (GHz),Radiation efficiency (%)\n2.3,20\n2.6,95\n")
    band, f = (2.3e9, 2.6e9), np.linspace(2.3e9, 2.6e9, 601)

    def radiated(design):
        return (
            abs(oracles.response(design.circuit, f)[1]) ** 2 * np.linspace(0.2, 0.95, 601)
        ).min()

    best = co.design_match(ANTENNA, band, efficiency=tmp_path / "e.csv", max_elements=2)[0]
    assert best.worst_gain == pytest.approx(radiated(best), rel=1e-5)
    assert best.worst_gain > 1.1 * radiated(co.design_match(ANTENNA, band, max_elements=2)[0])


@pytest.mark.parametrize("parts", ["lumped", "all"])
def test_each_dc_rule_holds_for_every_design(parts):
    def each(rule):
        return map(at_dc, co.design_match(ANTENNA, BAND, dc=rule, parts=parts, max_elements=2))

    assert all(s[0, 0] == pytest.approx(1, abs=1e-6) for s in each("block"))
    assert all(s[1, 0] == pytest.approx(1, abs=1e-6) for s in each("pass"))
    assert all(s[1, 1] == pytest.approx(-1, abs=1e-6) for s in each("ground"))


def test_a_dc_block_stays_though_the_match_does_not_need_it():
    assert shape(co.design_match(50, BAND, dc="block", max_elements=1)[0]) == ["SeriesC"]


def test_a_goal_may_have_its_own_load_outside_the_data():
    goal = co.InsertionLoss("4.8-5 GHz", at_least=30, load=50)
    designs = co.design_match(ANTENNA, BAND, goals=goal, max_elements=3)
    assert all(each.met and rejection(each, (4.8e9, 5e9), load=50) >= 30 for each in designs)


def test_a_trap_stops_a_harmonic_that_plain_parts_cannot():
    job = {"goals": co.InsertionLoss("1826-1834 MHz", at_least=35), "max_elements": 2, "source": 20}
    best = co.design_match(50, "913-917 MHz", parts="traps", **job)[0]
    assert any(kind.endswith("Trap") for kind in shape(best))
    assert rejection(best, (1826e6, 1834e6)) >= 35
    assert best.worst < 0.01 < 0.4 < co.design_match(50, "913-917 MHz", **job)[0].worst


def test_goals_that_cannot_hold_are_named_with_their_miss():
    goal = co.InsertionLoss("1.1-1.2 GHz", at_least=40)
    with pytest.warns(UserWarning, match=r"misses 'insertion loss >= 40 dB.*' by \d"):
        (nearest,) = co.design_match(
            50, "0.9-1 GHz", goals=goal, max_elements=1, reactance_range=(20, 200)
        )
    assert not nearest.met
    assert nearest.margins[0] == pytest.approx(rejection(nearest, (1.1e9, 1.2e9)) - 40, abs=1e-3)


def test_a_device_is_presented_with_its_load_pull_target():
    designs = co.design_match(50, "915 MHz", present=3.5 + 2.9j)
    network = oracles.network(designs[0].circuit.elements, np.array([915e6]))
    assert 50 * (1 + network.s[0, 0, 0]) / (1 - network.s[0, 0, 0]) == pytest.approx(3.5 + 2.9j)
    assert "Presenting 3.5+2.9j ohm" in str(designs)
    assert "present=" in str(co.design_match(50, "915 MHz", source=3.5 + 2.9j))


def test_a_load_pull_file_is_conjugated_at_every_point():
    z = np.array([4 + 3j, 3.5 + 2.9j, 3 + 2.5j])
    target = skrf.Network(f=[0.9e9, 0.915e9, 0.93e9], f_unit="Hz", s=(z - 50) / (z + 50))
    best = co.design_match(50, "900-930 MHz", present=target, max_elements=2)[0]
    np.testing.assert_allclose(best.circuit.source.z[:, 0, 0], z.conj())


def test_fanos_load_reaches_its_published_gain_with_a_transformer():
    def load(f):
        return 2.3 * 2j * np.pi * f + 1 / (1 + 1.2 * 2j * np.pi * f)

    parts = [co.Transformer, co.SeriesL, co.ShuntC]
    best = co.design_match(load, (0, 0.5 / np.pi), source=1, parts=parts, max_elements=4)[0]
    assert best.worst_gain == pytest.approx(0.855, abs=5e-4)
    assert "cannot be bought" in str(best)


def test_q_takes_inductors_and_capacitors_apart():
    designs = co.design_match(ANTENNA, BAND, q={"L": 40, "C": 300}, max_elements=2)
    seen = {(type(e).__name__[-1], e.q) for each in designs for e in each.circuit.elements}
    assert seen == {("L", 40), ("C", 300)}


@pytest.mark.parametrize("q", [None, 60])
def test_a_target_takes_the_fewest_parts(q):
    band = 2.3e9, 2.6e9
    designs = co.design_match(ANTENNA, band, return_loss=9, q=q)
    assert all(each.return_loss >= 9 for each in designs)
    shorter = co.design_match(ANTENNA, band, max_elements=designs[0].part_count - 1, q=q)
    assert shorter[0].return_loss < 9


def test_a_target_past_the_parts_gives_the_best_found():
    best = co.design_match(ANTENNA, "2.3-2.6 GHz", max_elements=2)[0].return_loss
    with pytest.raises(co.InputError, match=f"up to 2 parts.*{best:.2f} dB.*max_elements"):
        co.design_match(ANTENNA, "2.3-2.6 GHz", return_loss=10, max_elements=2)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"load": {"a": ANTENNA, "b": detuned(co.read_load(ANTENNA), 0.5)}}, '"b".*covers 1-1.5'),
        ({"load": {}}, "states"),
        ({"footprint": []}, "no place"),
        ({"footprint": [co.Line(50, 10, 1e9)]}, "no place"),
        ({"footprint": "ell"}, "pi"),
        ({"footprint": ["series", "parallel"]}, "parallel"),
        ({"footprint": ["series"], "parts": "lines"}, "none of the parts fits"),
        ({"footprint": ["shunt"], "dc": "block"}, "on this footprint.*series capacitor"),
        ({"parts": "lines", "dc": "block"}, "DC rule block"),
        ({"dc": ["block", "ground"], "max_elements": 1}, "up to 1"),
        ({"dc": ["pass", "block"]}, "contradicts"),
        ({"dc": "open"}, "dc must be"),
        ({"goals": co.InsertionLoss("2.45-2.6 GHz", at_least=20)}, "contradicts the match"),
        ({"goals": co.InsertionLoss("4.8-5 GHz", at_least=20)}, "covers 2-3 GHz.*load=50"),
        ({"present": 5, "source": 5}, "not both"),
        ({"efficiency": 70}, "at most 1"),
        ({"efficiency": [0.5, 0.6]}, "one for each"),
        ({"q": {"R": 5}}, "inductors and capacitors"),
    ],
)
def test_bad_input_is_named(options, cause):
    with pytest.raises(co.InputError, match=cause):
        co.design_match(**{"load": ANTENNA, "band": BAND} | options)


@pytest.mark.parametrize("q", [None, 200])
def test_a_target_past_the_limit_is_refused_with_the_widest_band(q):
    with pytest.raises(co.InputError, match=r"physical limit.*18\.0\d dB.*only in 2\.3"):
        co.design_match(ANTENNA, "2.3-2.6 GHz", return_loss=25, q=q, max_elements=2)


def test_the_ranking_gives_the_limit_only_where_it_says_something(ranking):
    assert f"is {co.match_limit(ANTENNA, '2.3-2.6 GHz').worst:#.4g}" in str(ranking)
    assert "limit" not in str(co.design_match(100, "1-2 GHz", max_elements=1))


@pytest.mark.parametrize("band", ["14.3-14.5 MHz", "14.4 MHz"])
def test_a_sweep_too_sparse_for_the_band_is_warned_of(band):
    with pytest.warns(UserWarning, match=r"too sparse.*\d+ points"):
        co.design_match(ROOT / "tests/loads/exports/sparse_sweep.s1p", band, max_elements=2)


@pytest.mark.parametrize("load", ["0.5-9000j", 2 - 6000j, 0.05 + 3j, 8000 + 100j])
def test_the_l_networks_of_an_extreme_load_are_found(load):
    designs = co.design_match(load, "13.56 MHz")
    assert [(each.part_count, each.worst < 1e-9) for each in designs[:2]] == [(2, True)] * 2


def test_a_reactance_past_the_parts_range_is_warned_of():
    with pytest.warns(UserWarning, match="reactance_range"):
        co.design_match(2 - 6000j, "1.85-1.851 MHz", max_elements=1)
