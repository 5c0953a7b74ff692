"""A design in a few sentences, for a reader who will read no more."""

from collections.abc import Iterator

from circuitopt.minimax import Status
from circuitopt.results.bands import worsened_bands
from circuitopt.results.board_report import board_caution
from circuitopt.results.figures import format_gain, format_loss, shows_gain
from circuitopt.results.performance import Performance, has_changed
from circuitopt.results.pictures import DesignLike, SpreadLike
from circuitopt.results.report import OSCILLATION, before_label, misses
from circuitopt.solving.problem import NEGLIGIBLE
from circuitopt.units import vswr


def verdict(design: DesignLike, spread: SpreadLike | None) -> Iterator[str]:
    """Yield the sentences, of which the first matters most."""
    before, after = design.before, design.after
    if after.may_oscillate:
        yield f"Do not build this: {OSCILLATION}."
    if missed := misses(after):
        yield f"The design misses {'; '.join(missed)}."
    elif goals := after.specification.goals:
        corner = "" if after.specification.tolerance is None else ", at the worst corner too"
        yield f"{'Every goal' if len(goals) > 1 else 'The goal'} is met{corner}."
    yield from _figures(before, after)
    yield from worsened_bands(before, after).values()
    if spread is not None:
        share = "" if spread.yield_ is None else f", and the yield is {100 * spread.yield_:.1f} %"
        yield f"With tolerances, the worst return loss is {format_loss(spread.worst)}{share}."
    yield from _cautions(design)


def _figures(before: Performance, after: Performance) -> Iterator[str]:
    where = " at port 1" * (after.circuit.terminations.port_count > 2)
    figure = f"The worst return loss{where} is {format_loss(after.worst)}"
    figure += f" (VSWR {vswr(after.worst):#.3g})"
    if after.worst < NEGLIGIBLE:
        figure = f"The match{where} is perfect"
    is_news = has_changed(before, after) and before.worst >= NEGLIGIBLE
    was = f"; it was {format_loss(before.worst)} {before_label(before.circuit)}"
    yield f"{figure}{was * is_news}."
    if shows_gain(after):
        was = f"; it was {format_gain(before.worst_gain)}"
        yield f"The worst gain is {format_gain(after.worst_gain)}{was * is_news}."
    if after.shows_noise:
        yield f"The worst noise figure is {after.noise_figure:.3f} dB."


def _cautions(design: DesignLike) -> Iterator[str]:
    after = design.after
    marked = zip(after.circuit.designators, after.buying_remarks, strict=True)
    yield from (f"{name} {remark}." for name, remark in marked if remark)
    if caution := board_caution(after):
        yield f"Caution: {caution}."
    if not design.result.success and design.result.status is not Status.EVALUATED:
        yield f"This may not be the optimum: {design.result.message}."
