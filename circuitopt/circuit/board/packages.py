"""The pads and bodies of chip parts."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.parts import Mounted, SeriesPart


class Pads(NamedTuple):
    """A package's two pads, in m: each one's `length` along the part, and the `gap` between."""

    length: float
    width: float
    gap: float


class Package(NamedTuple):
    """A size of chip part. Its body is never longer than its pads reach, but may be wider."""

    pads: Pads
    #: Of the widest common parts, which are mostly wire-wound coils, in m.
    body_width: float


#: Round figures for reflow soldering, by the package's size in inches.
PACKAGES = {
    "01005": Package(Pads(0.2e-3, 0.2e-3, 0.2e-3), 0.22e-3),
    "0201": Package(Pads(0.3e-3, 0.3e-3, 0.3e-3), 0.46e-3),
    "03015": Package(Pads(0.3e-3, 0.4e-3, 0.4e-3), 0.45e-3),
    "0302": Package(Pads(0.35e-3, 0.55e-3, 0.35e-3), 0.55e-3),
    "0402": Package(Pads(0.5e-3, 0.55e-3, 0.45e-3), 0.65e-3),
    "0403": Package(Pads(0.5e-3, 0.9e-3, 0.45e-3), 0.9e-3),
    "0505": Package(Pads(0.8e-3, 1.6e-3, 0.6e-3), 1.7e-3),
    "0603": Package(Pads(0.7e-3, 0.85e-3, 0.7e-3), 1.1e-3),
    "0805": Package(Pads(0.8e-3, 1.3e-3, 1.1e-3), 1.7e-3),
    "0806": Package(Pads(0.8e-3, 1.7e-3, 1.1e-3), 1.8e-3),
    "1008": Package(Pads(1.0e-3, 2.1e-3, 1.3e-3), 2.8e-3),
    "1111": Package(Pads(1.1e-3, 3.0e-3, 1.7e-3), 3.2e-3),
    "1206": Package(Pads(1.0e-3, 1.7e-3, 2.1e-3), 2.2e-3),
    "1210": Package(Pads(1.0e-3, 2.7e-3, 2.1e-3), 2.9e-3),
}
#: For an ideal part, and for one whose package is not among those.
DEFAULT_PACKAGE = "0402"
#: The least distance between neighbouring parts' pads or bodies, in m.
PART_SPACING = 0.2e-3


def package_name(element: Element) -> str:
    """Return the package whose pads an element gets."""
    name = element.part.package if isinstance(element, Mounted) else None
    return name if name in PACKAGES else DEFAULT_PACKAGE


def pads(element: Element) -> Pads:
    """Return an element's pads."""
    return _package(element).pads


def body_width(element: Element) -> float:
    """Return the width of an element's body, in m. It is no less than that of its pads."""
    return _package(element).body_width


@dataclass(frozen=True)
class SideBySide(SeriesPart):
    """The room that two parts in parallel take on the main line: `part`, and the one `beside`."""

    beside: Element


def _package(element: Element) -> Package:
    own = PACKAGES[package_name(element)]
    if not isinstance(element, SideBySide):
        return own
    both = own, _package(element.beside)
    width = sum(each.body_width for each in both) + PART_SPACING
    gap = min(each.pads.gap for each in both)
    span = max(2 * each.pads.length + each.pads.gap for each in both)
    return Package(Pads((span - gap) / 2, width, gap), width)


def unknown_packages(elements: Sequence[Element]) -> Iterator[str]:
    """Say which library parts get the default pads, for want of their own."""
    components = (each for element in elements for each in element.components)
    for part in (each.part for each in components if isinstance(each, Mounted)):
        if part.package not in PACKAGES:
            known = f"the package {part.package}" if part.package else "no known package"
            yield (
                f"{part.name} has {known}, so it gets the pads of {DEFAULT_PACKAGE}; check that it "
                f"fits them. There are pads for {', '.join(PACKAGES)}"
            )
