"""The check that tabulated data reaches over a band."""

from circuitopt.errors import InputError
from circuitopt.units import Band

#: Files round their frequencies, so the data may fall this far short of a band's edge, relatively.
EDGE_SLACK = 1e-9


def require_cover(name: str, span: Band, lo: float, hi: float) -> None:
    """Raise an error unless the data called `name`, known over `span`, covers `lo` to `hi` Hz."""
    if lo < span.lo * (1 - EDGE_SLACK) or hi > span.hi * (1 + EDGE_SLACK):
        asked = f"{'band' if lo < hi else 'frequency'} {Band(lo, hi)}"
        raise InputError(f"{asked} lies outside {name}, which covers {span}")
