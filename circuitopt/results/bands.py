"""Each band's own figures, where a design has several."""

from circuitopt.results.figures import format_gain, format_loss, shows_gain
from circuitopt.results.performance import Performance, has_changed
from circuitopt.solving.problem import NEGLIGIBLE
from circuitopt.tables import Table
from circuitopt.units import Band, loss_db

#: A band has become worse once it has lost this many dB, which is the last digit that is shown.
WORSE = 0.01


def bands_table(before: Performance, after: Performance) -> Table:
    """Return the worst return loss and any gain in each band, before and after."""
    sides = {" before": before, " after": after} if has_changed(before, after) else {"": after}
    header = ["band", *(f"return loss{when}" for when in sides)]
    rows = [
        [str(band), *(format_loss(side.bands[band].worst) for side in sides.values())]
        for band in after.bands
    ]
    if shows_gain(after):
        header += [f"worst gain{when}" for when in sides]
        for row, band in zip(rows, after.bands, strict=True):
            row += [format_gain(side.bands[band].worst_gain) for side in sides.values()]
    return Table(header, rows)


def worsened_bands(before: Performance, after: Performance) -> dict[Band, str]:
    """Return a sentence for each band that lost gain or, where loss does not count, return loss."""
    if not after.bands or before.worst < NEGLIGIBLE:  # a filter cannot improve on a plain wire
        return {}
    changes = {band: _decline(before.bands[band], after.bands[band]) for band in after.bands}
    return {band: f"{band} got worse: its {change}." for band, change in changes.items() if change}


def _decline(old: Performance, new: Performance) -> str:
    if new.specification.objective.counts_loss:
        lost = (loss_db(new.worst_gain) - loss_db(old.worst_gain)) / 2
        change = f"gain went from {format_gain(old.worst_gain)} to {format_gain(new.worst_gain)}"
    else:
        lost = loss_db(max(old.worst, NEGLIGIBLE)) - loss_db(max(new.worst, NEGLIGIBLE))
        change = f"return loss went from {format_loss(old.worst)} to {format_loss(new.worst)}"
    return change if lost > WORSE else ""
