"""A design in words and tables."""

from collections.abc import Iterator, Mapping, Sequence

from circuitopt.circuit.arrangement import Piece
from circuitopt.circuit.base import BaseCircuit
from circuitopt.circuit.deviation import BOARD_QUANTITIES
from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.microstrip import Strip
from circuitopt.circuit.elements.parts import Mounted
from circuitopt.circuit.footprint import EmptyPlace
from circuitopt.circuit.nodal.branches import GROUND
from circuitopt.circuit.nodal.circuit import Circuit
from circuitopt.circuit.variables import QUANTITIES, is_free
from circuitopt.media.substrate import Substrate
from circuitopt.minimax import Result, Status
from circuitopt.parts.library import TYPICAL_NOTE
from circuitopt.results.bands import bands_table, worsened_bands
from circuitopt.results.board_report import board_blocks
from circuitopt.results.figures import format_gain, format_loss, format_reflection, shows_gain
from circuitopt.results.performance import Performance, has_changed, holds
from circuitopt.results.presented import presented_blocks
from circuitopt.results.provenance import Provenance
from circuitopt.results.stress import Stresses
from circuitopt.solving.problem import NEGLIGIBLE
from circuitopt.specs.goals import Rating
from circuitopt.specs.goals.reflection import Reflection
from circuitopt.specs.goals.transmission import Transmission
from circuitopt.specs.measure import Measure
from circuitopt.specs.specification import Specification
from circuitopt.specs.tolerances import format_spread
from circuitopt.tables import Table
from circuitopt.units import Band, format_part, vswr

#: A heading lists up to this many ports or bands, and counts more.
MOST_LISTED = 4
#: A start with less |rho| than this, about 10 dB, is not suspected of being in the wrong units.
GOOD_MATCH = 1 / 3
OSCILLATION = (
    "a port reflects more power than it receives, so the circuit may oscillate; add loss beside "
    "the active block, and hold a Stability goal"
)


def heading(circuit: BaseCircuit, specification: Specification) -> str:
    """Say what is matched to what, and where."""
    source, load = circuit.terminations.source, circuit.terminations.load
    ends = f"Source {source}, load {load}"
    if circuit.terminations.presents:
        ends = f"Presenting {source.conjugate()} to the device, from load {load}"
    bands, samples = specification.pass_bands, len(specification.frequencies)
    where = ", ".join(map(str, bands))
    if isinstance(circuit, Circuit):
        ends = _ports_in_words(circuit)
        if len(bands) > MOST_LISTED:
            where = f"{len(bands)} bands in {Band(bands[0].lo, max(band.hi for band in bands))}"
    if all(lo == hi for lo, hi in bands):
        return f"{ends}, at {where}"
    return f"{ends}, at {samples} frequencies in {where}" if samples else f"{ends}, over {where}"


def _ports_in_words(circuit: Circuit) -> str:
    ends = [str(end) for end in circuit.terminations.by_port]
    if len(ends) > MOST_LISTED:
        return f"{len(ends)} ports" + f" of {ends[0]}" * (len(set(ends)) == 1)
    pairs = enumerate(zip(circuit.terminals, ends, strict=True), start=1)
    listed = ", ".join(f'{k} "{terminal}" ({end})' for k, (terminal, end) in pairs)
    return f"Port{'s' * (len(ends) > 1)} {listed}"


def before_label(initial: BaseCircuit) -> str:
    """Say what "before" is: the load with no network to speak of, or the optimiser's start."""
    if any(map(is_free, initial.variables)):
        return "before (starting guess)"
    if isinstance(initial, Circuit):
        return "before"
    return "before (no parts fitted)" if initial.elements else "before (bare load)"


def design_blocks(
    before: Performance, after: Performance, result: Result, provenance: Provenance
) -> list[str | Table]:
    """Return the paragraphs and tables that describe a design."""
    circuit, specification = after.circuit, after.specification
    elements = _elements(after, provenance.empty_places)
    blocks: list[str | Table] = [
        "\n".join([*_introduction(circuit, specification), *provenance.steps]),
        elements if elements.rows else _without_a_network(after),
        _figures(before, after),
    ]
    if after.bands:
        blocks.append(bands_table(before, after))
        blocks += filter(None, ["\n".join(worsened_bands(before, after).values())])
    blocks += board_blocks(after)
    if provenance.empty_places and circuit.junctions and not circuit.junctions.empty_places:
        blocks.append("The empty places have no pads on this board; to_board gives them theirs.")
    if circuit.terminations.presents:
        blocks += presented_blocks(circuit, specification.pass_bands)
    if after.states:
        blocks.append(_states(before, after))
    if specification.goals:
        blocks.append(_goals(after))
    for rating in (goal for goal in specification.goals if isinstance(goal, Rating)):
        blocks += Stresses(circuit, rating.criteria[0], rating.power).blocks()
    is_first_step = any(map(is_free, before.circuit.variables)) and not provenance.steps
    if verdict := "\n".join(_verdict(after, result, is_first_step=is_first_step)):
        blocks.append(verdict)
    return blocks


def _without_a_network(after: Performance) -> str:
    is_done = after.worst < NEGLIGIBLE and not misses(after)
    return "No network is needed: the load is matched as it is." if is_done else "No network helps."


def _introduction(circuit: BaseCircuit, specification: Specification) -> Iterator[str]:
    yield heading(circuit, specification)
    yield from filter(None, [circuit.netlist.arrangement.remark, specification.objective.remark])
    if specification.tolerance is not None:
        yield f"The worst corner is that of {tolerance_in_words(specification.tolerance)}."
    if names := dict.fromkeys(each.name for each in specification.efficiencies):
        yield f"The gain includes the radiation efficiency: {', '.join(names)}."
    if any(
        isinstance(component, Mounted) and component.part.typical
        for element in (*circuit.elements, *circuit.netlist.arrangement.added)
        for component in element.components
    ):
        yield TYPICAL_NOTE
    for name, words, unit in ("via_inductance", "Vias", "H"), ("pad_capacitance", "Pads", "F"):
        sizes = {getattr(element, name, 0.0) for element in circuit.elements} - {0.0}
        if sizes and circuit.junctions is None:
            yield f"{words}: {', '.join(format_part(size, unit) for size in sorted(sizes))} each."
    given = circuit.junctions.substrate if circuit.junctions else None
    boards = [e.substrate for e in circuit.elements if isinstance(e, Strip)]
    media = [getattr(element, "medium", None) for element in circuit.elements]
    for medium in dict.fromkeys(filter(None, [given, *boards, *media])):
        yield medium.title
    if any(isinstance(medium, Substrate) for medium in media):
        yield "The lines' steps, tees and ends are not modelled."


def _elements(after: Performance, empty_places: Sequence[EmptyPlace]) -> Table:
    circuit, f = after.circuit, after.specification.centre
    fitted = circuit.netlist.arrangement.pieces(circuit.elements, circuit.designators)

    def row(k: int, piece: Piece, nodes: str) -> tuple[str, ...]:
        name, element, connection = piece
        shown, is_own = element.describe(f), element is circuit.elements[k]
        lengths = shown.electrical_length, shown.physical_length
        remarks = (
            connection != element.connection and connection,
            is_own and after.buying_remarks[k],
        )
        # Between two named nodes, or two wires, a part is neither in series nor in shunt.
        is_in_ladder = connection == element.connection and ("..." in nodes or not nodes)
        kind = element.kind_in_words if is_in_ladder else element.noun
        cells = kind, nodes, shown.value_and_loss, _packages(element), shown.part, *lengths
        return str(k + 1) * is_own, name, *cells, "; ".join(map(str, filter(None, remarks)))

    pairs = enumerate(zip(fitted, _nodes(circuit), strict=True))
    groups = [[row(k, piece, nodes) for piece in pieces] for k, (pieces, nodes) in pairs]
    for place in reversed(empty_places):
        empty = "-", "", f"{place.connection} place", "", place.instruction
        groups.insert(place.position, [empty])
    rows = [each for group in groups for each in group]
    header = (
        "#",
        "name",
        "element",
        "nodes",
        "value",
        "package",
        "part",
        "electrical length",
        "physical length",
    )
    return Table((*header, "remark"), rows)


def _packages(element: Element) -> str:
    known = (each.part.package for each in element.components if isinstance(each, Mounted))
    return ", ".join(dict.fromkeys(filter(None, known)))


def _nodes(circuit: BaseCircuit) -> Iterator[str]:
    """Yield each element's nodes. A branch that is a cascade has them at its two ends."""
    if not isinstance(circuit, Circuit):
        yield from [""] * len(circuit.elements)
        return
    for elements, terminals in circuit.branches:
        if len(elements) == 1:
            nodes = [x.plus if x.minus == GROUND else f"({x})" for x in terminals]
            is_to_ground = len(nodes) < elements[0].port_count and terminals[0].minus == GROUND
            yield ", ".join(nodes + ["gnd"] * is_to_ground)
        else:
            yield from [
                f"{terminals[0]}, ...",
                *["..."] * (len(elements) - 2),
                f"..., {terminals[1]}",
            ]


def _figures(before: Performance, after: Performance) -> Table:
    both = before, after
    rows = [
        ("worst |rho|", *(format_reflection(side.worst) for side in both)),
        ("return loss", *(format_loss(side.worst) for side in both)),
        ("VSWR", *(f"{vswr(side.worst):#.4g}" for side in both)),
    ]
    if shows_gain(after):
        rows.append(("worst gain", *(format_gain(side.worst_gain) for side in both)))
    if after.shows_noise:
        rows.append(("noise figure", *(f"{side.noise_figure:.3f} dB" for side in both)))
    if after.specification.tolerance is not None:
        rows.append(("worst corner |rho|", *(f"{side.worst_corner:#.5g}" for side in both)))
        if after.specification.objective.counts_loss:
            rows.append(("worst corner gain", *(format_gain(x.worst_corner_gain) for x in both)))
    if not isinstance(after.circuit, Circuit):
        return Table(("", before_label(before.circuit), "after"), rows)
    if has_changed(before, after):
        return Table(("at port 1", before_label(before.circuit), "after"), rows)
    return Table(("at port 1", ""), [(name, now) for name, _, now in rows])


def _states(before: Performance, after: Performance) -> Table:
    rows = [
        (
            name,
            f"{before.states[name].worst:#.5g}",
            format_reflection(state.worst),
            format_loss(state.worst),
            format_gain(state.worst_gain) if shows_gain(after) else "",
        )
        for name, state in after.states.items()
    ]
    return Table(("state", "worst |rho| before", "after", "return loss", "worst gain"), rows)


def _goals(after: Performance) -> Table:
    title = "goal" if after.specification.tolerance is None else "goal, at the worst corner"
    triples = zip(after.specification.goals, after.margins, after.margins_in_words(), strict=True)
    has_many_ports = after.circuit.terminations.port_count > 2
    rows = [
        (
            s_parameter(goal.measure) * has_many_ports,
            str(goal),
            words,
            "met" if holds(x) else "MISSED",
        )
        for goal, x, words in triples
    ]
    return Table(("of", title, "margin", "verdict"), rows)


def s_parameter(measure: Measure) -> str:
    """Return a name such as "S21" for a reflection or a transmission, and else nothing."""
    if type(measure) not in (Reflection, Transmission):
        return ""
    to, source = measure.ports[-1] + 1, measure.ports[0] + 1
    return f"S{to}{',' * (max(to, source) > 9)}{source}"


def misses(performance: Performance) -> list[str]:
    """Say which goals are missed, and by how much."""
    pairs = zip(performance.specification.goals, performance.goal_errors, strict=True)
    return [f"'{goal}' by {by}" for goal, errors in pairs if (by := goal.misses_in_words(errors))]


def _verdict(after: Performance, result: Result, *, is_first_step: bool) -> Iterator[str]:
    if result.status is Status.INFEASIBLE and misses(after):
        yield f"The hard limits cannot all hold. The nearest misses {'; '.join(misses(after))}."
    elif result.status in (Status.EVALUATED, Status.EDITED):
        yield f"Note: {result.message}."
    elif result.nit or not result.success:
        is_perfect = result.success and after.specification.minimises_nominal_rho
        is_perfect &= after.worst < NEGLIGIBLE
        outcome = "the match is perfect" if is_perfect else result.message
        yield f"Solver, after {result.nfev} evaluation{'s' * (result.nfev != 1)}: {outcome}."
    elif is_first_step:
        yield _on_an_unchanged_start(after)
    if after.may_oscillate:
        yield f"WARNING: {OSCILLATION}."


def _on_an_unchanged_start(after: Performance) -> str:
    """Say why no step was taken. Values in the wrong unit do nothing, and so stay as they are."""
    if after.worst < NEGLIGIBLE and not misses(after):
        return "Solver: the starting values already give a perfect match."
    is_good = not misses(after) if after.specification.goals else after.worst < GOOD_MATCH
    if is_good and not any(after.buying_remarks):
        return "Solver: the starting values are already a local optimum."
    return "Solver: no change helps. If that is a surprise, check the units: Hz, H, F, m."


def tolerance_in_words(tolerance: Mapping[str, float]) -> str:
    """Say by how much each kind of value varies."""
    if len(tolerance) == len(QUANTITIES) and len(sizes := set(tolerance.values())) == 1:
        return f"+-{format_spread(None, sizes.pop())} in every value"
    kinds = {quantity.key: quantity for quantity in BOARD_QUANTITIES}
    given = [f"{key} +-{format_spread(kinds.get(key), x)}" for key, x in tolerance.items()]
    return ", ".join(given) or "each part's own tolerance"
