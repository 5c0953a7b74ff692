"""The measures that look inside a circuit agree in every evaluator, and their slopes are right."""

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import circuitopt as co
from circuitopt.search.batch import Cascades
from circuitopt.search.choices import Choice, FixedChoice
from circuitopt.search.cost import Cost, Sharpness
from circuitopt.search.job import Job
from circuitopt.search.library.table import Slot, Table
from circuitopt.search.rules import Rules
from circuitopt.search.stages import StageBuilder
from circuitopt.solving.samples import Samples
from circuitopt.solving.sampling import starting_grid
from circuitopt.specs.specification import Specification
from tests.conftest import TRANSISTOR
from tests.strategies import BOARD, circuits

BAND = (0.62e9, 2.68e9)
F = np.linspace(*BAND, 5)
FET = co.Block(TRANSISTOR)
GOALS = (
    co.NoiseFigure(BAND, at_most=3),
    co.Rating(BAND, power=10, volts=50, amps=1, watts=1),
    co.GroupDelay(BAND, at_most=1e-9, ripple=1e-10),
)
CRITERIA = [criterion for goal in GOALS for criterion in goal.criteria]
PARTS = co.typical_parts("0402", inductances=[3.3e-9, 10e-9], capacitances=[1e-12, 3.3e-12, 1e-10])
COIL, CAP = PARTS[1], PARTS[3]


def amplifier(circuit):
    middle = len(circuit.elements) // 2
    return circuit.with_elements([*circuit.elements[:middle], FET, *circuit.elements[middle:]])


def as_nodal(cascade):
    """The same with its first element as a branch, and the others as one more."""
    first, *rest = cascade.elements
    branches = [(first, "in", "mid"), (rest, "mid", "out")]
    return co.Circuit(branches, ports={"in": cascade.source, "out": cascade.load})


def errors(circuit, criterion, values=None):
    ports = criterion.first_points(circuit.terminations, F)
    return criterion.errors(circuit.evaluator_at(ports).sweep(values))


def assert_slopes(circuit, criteria=CRITERIA):
    values, step = circuit.netlist.values, 1e-4
    moves = np.hstack([np.diag(step * values * k) for k in (2, 1, -1, -2)])
    for criterion in criteria:
        ports = criterion.first_points(circuit.terminations, F)
        found, slopes = criterion.moduli(*circuit.evaluator_at(ports).linearise())
        moved = errors(circuit, criterion, (values[:, None] + moves)[:, :, None])
        far, near, back, far_back = np.split(moved, 4)
        expected = (8 * (near - back) - (far - far_back)) / (12 * step)
        smooth = np.abs(2 * (near - back) - (far - far_back)) / step < 1e-2 * (1 + found)
        misses = np.abs(slopes * values[:, None] - expected) / (1 + found + np.abs(expected))
        assert smooth.mean() > 0.7
        assert misses[smooth].max() < 3e-4, criterion


@settings(max_examples=25)
@given(circuits(most=5), st.booleans())
def test_slopes_equal_differences(circuit, is_nodal):
    circuit = amplifier(circuit).with_numbers_pinned()
    if circuit.variables:
        assert_slopes(as_nodal(circuit) if is_nodal else circuit)


@settings(max_examples=15)
@given(circuits(most=5))
def test_a_nodal_circuit_agrees_with_its_cascade(circuit):
    cascade = amplifier(circuit)
    for criterion in CRITERIA:
        expected = errors(cascade, criterion)
        assert errors(as_nodal(cascade), criterion) == pytest.approx(expected, rel=1e-6, abs=1e-6)


def board(**options):
    strip = co.Microstrip(1.1e-3, 9e-3, BOARD)
    elements = [
        *(co.SeriesPart(CAP), strip, co.ShuntPart(COIL), co.MicrostripOpenStub(2e-3, 7e-3, BOARD)),
        *(co.Microstrip(0.4e-3, 9e-3, BOARD), co.MicrostripShortStub(0.6e-3, 19e-3, BOARD), strip),
    ]
    junctions = co.Junctions(empty_places=[(1, "shunt"), (7, "series")])
    return co.Cascade(elements, 50, 30 - 20j, junctions=junctions, **options)


def mounted(**options):
    pads = {"pad_capacitance": 1e-13}
    elements = [
        *(co.ShuntPart(COIL, **pads), co.SeriesPart(CAP, **pads), co.ShuntPart(CAP, **pads)),
        *(
            co.SeriesTrap(8e-9, 2e-12, q_inductor=40, q_capacitor=200),
            co.Line(70, 200, 1e9, loss=2),
        ),
    ]
    return co.Cascade(elements, 40 + 10j, {"hot": 80 - 20j, "cold": 20}, **options)


SPECIAL = {
    "board": board,
    "fed board": lambda: board(bypass=co.ShuntPart(PARTS[4])),
    "parts": mounted,
    "balanced": lambda: mounted(balanced=True),
    "fed": lambda: mounted(bypass=co.ShuntC(2e-11, q=50)),
}


@pytest.mark.parametrize("name", SPECIAL)
def test_slopes_on_boards_and_with_library_parts(name):
    assert_slopes(SPECIAL[name]().with_numbers_pinned())


@pytest.mark.parametrize("name", SPECIAL)
def test_the_watts_add_up_to_the_power_lost(name):
    circuit = SPECIAL[name]()
    circuit = circuit.between(circuit.terminations.in_state(0))
    rows = co.evaluate(circuit, band=1.3e9).stress(power=100)
    lost = 1 - abs(circuit.reflection(1.3e9)) ** 2 - abs(circuit.transmission(1.3e9)) ** 2
    assert sum(row.watts for row in rows) == pytest.approx(100 * lost, rel=1e-7)
    assert rows.lost == pytest.approx(100 * lost, rel=1e-7)
    assert min(row.watts for row in rows) > 0
    assert len({row.designator for row in rows}) == len(rows) >= len(circuit.elements)


def test_a_corrected_circuit_has_the_delay_and_the_noise_of_its_correction():
    model = co.Cascade([co.SeriesL(co.Var(4e-9), q=20), co.ShuntC(co.Var(1e-12))], 40 + 9j, 70)
    real = model.with_elements([*model.elements, co.Line(45, 20, 1e9, loss=3)])
    f = np.linspace(0.5e9, 3e9, 4001)
    difference = co.Block(real.to_network(f) - model.to_network(f)).measured
    corrected, outer = model.corrected(difference), [CRITERIA[0], *CRITERIA[-2:]]
    for criterion in outer:
        assert errors(corrected, criterion) == pytest.approx(errors(real, criterion), abs=2e-3)
    assert_slopes(corrected)


def test_the_batches_of_the_search_agree_with_single_circuits():
    kinds = co.SeriesL(5e-9, q=30), co.ShuntTrap(6e-9, 1e-12), co.OpenStub(60, 40, 1e9)
    choices = [Choice(e, tuple((x / 2, x * 2) for x in e.values)) for e in kinds]
    choices.append(FixedChoice(FET))
    bare, random = co.Cascade([FET], 40 + 5j, {"a": 60, "b": 30j + 20}), np.random.default_rng(0)
    specification = Specification(GOALS[0].bands, goals=GOALS).aimed_at(bare)
    cost = Cost(Job(bare, specification, Rules(), 3, 1.0), starting_grid)
    ladders = np.array([[0, 3, 1], [3, 2, 2], [1, 0, 3]])
    batch = Cascades(StageBuilder(choices, cost.ports.f), ladders, cost.ports)
    start, sharpness = random.random((3, 3, 2)), Sharpness(2, 1.0)
    found, gradients, _ = cost.model(*batch.linearise(start), sharpness)
    for row, positions, each in zip(ladders, start, found, strict=True):
        circuit = bare.with_elements(map(Choice.element, [choices[k] for k in row], positions))
        sweep = circuit.evaluator_at(cost.ports).sweep(circuit.netlist.values[:, None, None])
        assert cost.values(sweep, sharpness) == pytest.approx(each, rel=1e-6)
    direction = 1e-5 * random.normal(size=start.shape)
    above, below = (cost.values(batch.sweep(start + x), sharpness) for x in (direction, -direction))
    predicted = 4 * np.vecdot(gradients, direction.reshape(3, -1))
    assert above - below == pytest.approx(predicted, rel=2e-3)


def test_the_table_of_library_parts_agrees_with_single_circuits():
    slots = [
        Slot(tuple(co.ShuntPart(part, via_inductance=3e-10) for part in PARTS[:2])),
        Slot((FET,)),
        Slot(tuple(co.SeriesPart(part, pad_capacitance=1e-13) for part in PARTS[2:])),
    ]
    bare = co.Cascade([FET], 40 + 5j, {"a": 60, "b": 30j + 20})
    specification = Specification(goals=GOALS)
    table, picks = Table(bare, specification, slots), np.array([[0, 0, 2], [1, 0, 0], [1, 0, 1]])
    samples: Samples = table.samples
    for row, found in zip(picks, table.errors(slots, picks), strict=True):
        circuit = bare.with_elements(slot.options[k] for slot, k in zip(slots, row, strict=True))
        response = circuit.evaluator_at(table.ports).sweep()
        for criterion, points in zip(samples.criteria, samples.points, strict=True):
            expected = criterion.errors(response.at(points))
            assert 10 ** (found[points] / 20) == pytest.approx(expected, rel=1e-6, abs=1e-7)
