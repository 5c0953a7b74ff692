"""Every kind of element, by the name that saved designs use for it."""

from typing import Any, TypeVar

from circuitopt.circuit.element import Element
from circuitopt.circuit.elements.block import Block
from circuitopt.circuit.elements.coils import CoupledCoils
from circuitopt.circuit.elements.coupled import CoupledLines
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
from circuitopt.circuit.elements.part_traps import SeriesPartTrap, ShuntPartTrap
from circuitopt.circuit.elements.parts import SeriesPart, ShuntPart
from circuitopt.circuit.elements.transformer import Transformer
from circuitopt.circuit.elements.traps import SeriesTrap, ShuntTrap
from circuitopt.errors import InputError
from circuitopt.media.kinds import MEDIA
from circuitopt.media.medium import Medium

_ALL: tuple[type[Element], ...] = (
    *(Line, OpenStub, ShortStub, SeriesOpenStub, SeriesShortStub),
    *(SeriesTrap, ShuntTrap, Transformer),
    *(SeriesL, ShuntL, SeriesC, ShuntC, SeriesR, ShuntR),
    *(Microstrip, MicrostripOpenStub, MicrostripShortStub),
    *(SeriesPart, ShuntPart, SeriesPartTrap, ShuntPartTrap),
    *(Block, CoupledLines, CoupledCoils),
)
KINDS = {kind.__name__: kind for kind in _ALL}

_BUILT_IN = frozenset([*KINDS.values(), *MEDIA.values()])

KindT = TypeVar("KindT", bound=type[Element] | type[Medium])


def register(kind: KindT) -> KindT:
    """Let designs with your own kind of element or medium be saved, and opened again.

    A file holds the class's name and its fields, and never says what to import. So register the
    class before `read_design` too. Registering a name again replaces the earlier class.

    Parameters
    ----------
    kind : type
        A subclass of `Element`, or of `Medium` that is a dataclass. Its fields are numbers,
        variables, text, or tuples of these.

    Returns
    -------
    type
        The same class, so that this can be a decorator.

    Examples
    --------
    >>> import circuitopt as co
    >>> @co.register
    ... class Choke(co.SeriesL):
    ...     pass
    >>> design = co.evaluate(co.Cascade([Choke(1e-9)]), band="1-2 GHz")
    >>> co.read_design(design.save("choke.json")).circuit.elements
    (Choke(value=1e-09, q=None),)
    """
    if not (isinstance(kind, type) and issubclass(kind, Element | Medium)):
        raise InputError(f"register takes a subclass of Element or Medium itself, not {kind!r:.60}")
    if not hasattr(kind, "__dataclass_fields__"):
        raise InputError(f"a medium is saved by its fields; make {kind.__name__} a dataclass")
    known: dict[str, Any] = KINDS if issubclass(kind, Element) else MEDIA
    if (earlier := known.get(kind.__name__)) in _BUILT_IN and earlier is not kind:
        raise InputError(f"circuitopt has a {kind.__name__} of its own; give yours another name")
    known[kind.__name__] = kind
    return kind
