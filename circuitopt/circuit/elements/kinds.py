"""Every kind of element, by the name that saved designs use for it."""

from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.block import Block
from circuitopt.circuit.elements.lines import (
    Line,
    OpenStub,
    SeriesOpenStub,
    SeriesShortStub,
    ShortStub,
)
from circuitopt.circuit.elements.lumped import SeriesC, SeriesL, SeriesR, ShuntC, ShuntL, ShuntR
from circuitopt.circuit.elements.microstrip import (
    Microstrip,
    MicrostripOpenStub,
    MicrostripShortStub,
)
from circuitopt.circuit.elements.parts import SeriesPart, ShuntPart
from circuitopt.circuit.elements.transformer import Transformer
from circuitopt.circuit.elements.traps import SeriesTrap, ShuntTrap

_ALL: tuple[type[Element], ...] = (
    *(Line, OpenStub, ShortStub, SeriesOpenStub, SeriesShortStub),
    *(SeriesTrap, ShuntTrap, Transformer),
    *(SeriesL, ShuntL, SeriesC, ShuntC, SeriesR, ShuntR),
    *(Microstrip, MicrostripOpenStub, MicrostripShortStub),
    *(SeriesPart, ShuntPart),
    Block,
)
KINDS = {kind.__name__: kind for kind in _ALL}
