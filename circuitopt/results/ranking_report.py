"""A ranking in words and as a table."""

import dataclasses
import functools
from collections.abc import Callable, Iterator, Sequence

from circuitopt.circuit.nodal.circuit import Circuit
from circuitopt.results.bands import worsened_bands
from circuitopt.results.design import Design
from circuitopt.results.figures import format_gain, format_loss, format_match, format_reflection
from circuitopt.results.performance import Performance
from circuitopt.results.realism import PACKAGE
from circuitopt.results.report import (
    heading,
    misses,
    tolerance_in_words,
)
from circuitopt.solving import bandwidth
from circuitopt.solving.peaks import highest
from circuitopt.specs.goals import Balance, Rating
from circuitopt.specs.measure import Amount
from circuitopt.tables import Table
from circuitopt.units import Band, format_si, loss_db

#: A design's own table shows every band, and every state of the load. A ranking has room for this
#: many columns of them, and takes the states that the first design matches worst.
MOST_SHOWN = 4
#: A design with fewer parts is pointed out if it is within this many dB of the first.
AS_GOOD = 0.05
#: With typical parts, the first design is a bad choice if another delivers this many dB more.
BAD_CHOICE = 0.3


def ranking_blocks(designs: Sequence[Design], remarks: Sequence[str]) -> list[str | Table]:
    """Return the paragraphs and the table that compare some designs."""
    if not designs:
        return ["No designs."]
    columns = dict(_columns(designs))
    rows = [
        (str(rank), *(cell(design) for cell in columns.values()))
        for rank, design in enumerate(designs, start=1)
    ]
    paragraphs = "\n".join(_introduction(designs)), "\n".join([*_conclusions(designs), *remarks])
    return [paragraphs[0], Table(("rank", *columns), rows), *filter(None, paragraphs[1:])]


def _introduction(designs: Sequence[Design]) -> Iterator[str]:
    first = designs[0]
    yield heading(first.circuit, first.specification)
    yield from (f"Goal: {goal}" for goal in first.goals)
    yield from first.provenance.steps
    yield from filter(None, [first.circuit.netlist.arrangement.remark])
    if (tolerance := first.specification.tolerance) is not None:
        yield f"Ranked by the worst corner of {tolerance_in_words(tolerance)}."
    if isinstance(first.circuit, Circuit):
        yield f"The textbook lattice has a return loss of {format_loss(first.initial_worst)}."
    elif first.initial_worst or not first.goals:
        yield _without_a_network(first.before)
    if (limit := first.quick_limit) is not None:
        yield (
            f"The physical limit, with endless lossless parts, is {limit.worst:#.4g} "
            f"({limit.return_loss:.2f} dB), or a gain of {format_gain(limit.gain)}"
            f"{' before the efficiency' if first.specification.efficiencies else ''}"
            f"{'' if limit.settled else '; it may be tighter, as design.limit can tell'}."
        )


def _without_a_network(before: Performance) -> str:
    listed = before.bands.items() if len(before.bands) <= MOST_SHOWN else ()
    by_band = ", ".join(f"{format_match(each.worst)} in {band}" for band, each in listed)
    return f"Without a network, the worst |rho| is {by_band or format_match(before.worst)}."


def _columns(designs: Sequence[Design]) -> Iterator[tuple[str, Callable[[Design], str]]]:
    specification = designs[0].specification
    yield "parts", lambda design: str(design.component_count)
    yield "worst |rho|", lambda design: format_reflection(design.worst)
    yield "return loss", lambda design: format_loss(design.worst)
    if specification.objective.counts_loss:
        yield "worst gain", lambda design: format_gain(design.worst_gain)
    yield from _balance_and_corners(designs)
    if designs[0].after.shows_noise:
        yield "noise figure", lambda design: f"{design.noise_figure:.3f} dB"
    if any(goal.is_stop_band for goal in specification.goals):
        yield "stop-band margin", _stop_band_margin
    if any(design.after.with_typical_parts for design in designs):
        yield "typical gain", lambda design: format_gain(_typical_gain(design))
    yield from _bands_and_states(designs[0])
    if specification.is_one_frequency and any(design.circuit.elements for design in designs):
        title = f"{bandwidth.RETURN_LOSS:g} dB bandwidth"
        yield title, lambda design: format_si(design.after.bandwidth, "Hz", 4)
    for rating in [goal for goal in specification.goals if isinstance(goal, Rating)][:1]:
        yield "greatest stress", functools.partial(_greatest_stress, rating)
    if not all(design.met for design in designs):
        yield "goals", lambda design: "met" if design.met else "MISSED"
    if isinstance(designs[0].circuit, Circuit):
        yield "parts, and their nodes", _branches
    else:
        yield "from source to load", _one_line


def _bands_and_states(first: Design) -> Iterator[tuple[str, Callable[[Design], str]]]:
    names = first.circuit.terminations.state_names
    worst = sorted(names, key=lambda name: -first.after.states[name].worst)[:MOST_SHOWN]
    states = [name for name in names if name in worst]
    if len(first.after.bands) + len(states) <= MOST_SHOWN:
        figure = "gain" if first.specification.objective.counts_loss else "RL"
        for band in first.after.bands:
            yield f"{figure} {band}", functools.partial(_figure_in, band)
    for state in states:
        yield f"RL {state}", _return_loss_in(state)


def _balance_and_corners(
    designs: Sequence[Design],
) -> Iterator[tuple[str, Callable[[Design], str]]]:
    specification = designs[0].specification
    for goal in [goal for goal in specification.goals if isinstance(goal, Balance)][:1]:
        yield "balance", functools.partial(_balance, goal)
    if specification.tolerance is not None:
        yield "worst corner", lambda design: format_loss(design.after.worst_corner)
        if specification.objective.counts_loss:
            yield "corner's gain", lambda design: format_gain(design.after.worst_corner_gain)


def _conclusions(designs: Sequence[Design]) -> Iterator[str]:
    first = designs[0]
    if missed := misses(first.after):
        yield f"No network found meets every goal. The nearest misses {'; '.join(missed)}."
    for sentence in worsened_bands(first.before, first.after).values():
        yield f"In design 1, {sentence}"
    yield from simpler_design(designs)
    yield from _typical_parts(designs)
    source = first.circuit.terminations.source.given
    if isinstance(source, complex) and not first.circuit.terminations.presents:
        yield (
            f"The source sees its conjugate, {source.conjugate():g} ohm. If {source:g} ohm is "
            "what a device is to see, as from load-pull, give it as present=."
        )


def simpler_design(designs: Sequence[Design]) -> Iterator[str]:
    """Point out the design with the fewest parts that is nearly as good as the first, if any is."""
    first = designs[0]
    rivals = [
        (design.component_count, rank, design.after.merit)
        for rank, design in enumerate(designs, start=1)
        if design.component_count < first.component_count
        and design.after.merit >= first.after.merit - AS_GOOD
        and design.met
    ]
    for parts, rank, merit in sorted(rivals)[:1]:
        yield (
            f"Design {rank} has fewer parts ({parts}, not {first.component_count}), and is within "
            f"{max(first.after.merit - merit, 0.001):.3f} dB of design 1."
        )


def _typical_parts(designs: Sequence[Design]) -> Iterator[str]:
    if any(any(design.after.buying_remarks) for design in designs):
        yield "* This value cannot be bought."
    if not any(design.after.with_typical_parts for design in designs):
        return
    yield f"Typical gain: what typical {PACKAGE} parts of the same reactances would deliver."
    if designs[0].worst_gain > 1:
        return
    losses = [loss_db(_typical_gain(design)) / 2 for design in designs]
    best = losses.index(min(losses))
    cure = f'Search real parts with parts=typical_parts("{PACKAGE}").'
    if losses[0] > losses[best] + BAD_CHOICE:
        yield (
            f"Design 1 is a bad choice for the bench: it would lose {losses[0]:.1f} dB, where "
            f"design {best + 1} loses {losses[best]:.1f} dB. {cure}"
        )
    elif losses[0] > loss_db(designs[0].worst_gain) / 2 + 2 * BAD_CHOICE:
        yield f"On the bench, design 1 would lose {losses[0]:.1f} dB. {cure}"


def _stop_band_margin(design: Design) -> str:
    pairs = zip(design.goals, design.margins, strict=True)
    return f"{min(margin for goal, margin in pairs if goal.is_stop_band):+z.2f} dB"


def _balance(goal: Balance, design: Design) -> str:
    worst = dataclasses.replace(goal.criteria[0], limit=1.0, power=1.0)
    return format_loss(highest(design.circuit, worst))


def _typical_gain(design: Design) -> float:
    return (design.after.with_typical_parts or design.after).worst_gain


def _greatest_stress(rating: Rating, design: Design) -> str:
    circuit = design.circuit
    return ", ".join(
        format_si(each.measure.value_at(highest(circuit, each), each.limit), each.measure.unit, 3)
        for each in rating.criteria
        if isinstance(each.measure, Amount)
    )


def _figure_in(band: Band, design: Design) -> str:
    figures = design.after.bands[band]
    by_gain = design.specification.objective.counts_loss
    return format_gain(figures.worst_gain) if by_gain else format_loss(figures.worst)


def _return_loss_in(state: str) -> Callable[[Design], str]:
    return lambda design: format_loss(design.after.states[state].worst)


def _branches(design: Design) -> str:
    circuit, cells = design.circuit, []
    assert isinstance(circuit, Circuit)
    for ((element,), ends), remark in zip(
        circuit.branches, design.after.buying_remarks, strict=True
    ):
        nodes = [*(end.plus for end in ends), "gnd"][:2]
        value = element.describe(design.specification.centre).value
        cells.append(f"{value}{'*' if remark else ''} {'-'.join(nodes)}")
    return ", ".join(cells)


def _one_line(design: Design) -> str:
    circuit, f, cells = design.circuit, design.specification.centre, []
    fitted = circuit.netlist.arrangement.pieces(circuit.elements, circuit.designators)
    for pieces, remark in zip(fitted, design.after.buying_remarks, strict=True):
        element = pieces[0].element
        is_pair = len(pieces) > 1 and pieces[1].element is element
        size = f" ({element.describe(f).size})" if getattr(element, "medium", None) else ""
        advice = f" ({remark.advice})" if remark and remark.advice else ""
        words = f"{'2 x ' * is_pair}{element.in_words(f)}{size}"
        role = " to the supply" if len(pieces) > 1 and not is_pair else ""
        cells.append(f"{words}{'*' if remark else ''}{role}{advice}")
    for place in reversed(design.provenance.empty_places):
        cells.insert(place.position, f"({place.instruction})")
    return ", ".join(cells) or "no network"
